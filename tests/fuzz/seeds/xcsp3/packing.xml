<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <array id="m" size="[2][2]"> 0..3 </array>
    <var id="y"> -1 1..4 </var>
  </variables>
  <constraints>
    <noOverlap zeroIgnored="false"> <origins> (x[0],x[1])(x[2],x[3]) </origins> <lengths> (1,y)(2,0) </lengths> </noOverlap>
    <cumulative> <origins> x[] </origins> <lengths> 1x4 </lengths> <ends> m[][] </ends> <heights> 1 2 y 1 </heights> <condition> (le,3) </condition> </cumulative>
    <binPacking> <list> x[] </list> <sizes> 1 2 3 4 </sizes> <loads> m[][] </loads> </binPacking>
    <binPacking> <list> m[0][] </list> <sizes> 1 2 </sizes> <conditions> (le,2)(in,0..3) </conditions> </binPacking>
    <knapsack> <list> x[] </list> <weights> 1x4 </weights> <condition> (le,5) </condition> <profits> 2x4 </profits> <condition> (ge,y) </condition> </knapsack>
  </constraints>
</instance>
