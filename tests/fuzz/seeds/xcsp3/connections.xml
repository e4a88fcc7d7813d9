<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <array id="m" size="[2][2]"> 0..3 </array>
    <var id="y"> -1 1..4 </var>
  </variables>
  <constraints>
    <element> <list startIndex="1"> x[] </list> <index> y </index> <value> 2 </value> </element>
    <element> <matrix> m[][] </matrix> <index> x[0] x[1] </index> <condition> (ne,y) </condition> </element>
    <element reifiedBy="x[0]"> <list> m[][] </list> <value> 2 </value> </element>
    <channel> <list> m[0][] </list> <list> x[] </list> </channel>
    <channel> <list> x[] </list> <value> y </value> </channel>
    <flow> <list> m[0][] </list> <balance> 1 0 -1 </balance> <arcs> (0,1)(1,2) </arcs> <weights> 1 2 </weights> <condition> (le,y) </condition> </flow>
    <circuit> <list> x[] </list> <size> y </size> </circuit>
  </constraints>
</instance>
