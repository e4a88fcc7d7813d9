<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <array id="m" size="[2][2]"> 0..3 </array>
    <var id="y"> -1 1..4 </var>
  </variables>
  <constraints>
    <block class="b"> <group> <intension> ne(add(%0,%1),max(%...)) </intension> <args> x[0] 1 m[0][] </args> </group> </block>
    <slide circular="true"> <list offset="2"> x[] </list> <intension> in(%0,set(%1,2)) </intension> </slide>
    <group> <sum> <list> %... </list> <coeffs> 2x2 </coeffs> <condition> (in,%0) </condition> </sum> <args> 1..9 m[][0] </args> </group>
    <instantiation> <list> y </list> <values> 1 </values> </instantiation>
    <clause> x[0] not(x[1]) </clause>
  </constraints>
  <objectives> <minimize type="sum"> <list> x[] </list> <coeffs> 1 2 3 4 </coeffs> </minimize> </objectives> <annotations> <decision> x[] </decision> </annotations>
</instance>
