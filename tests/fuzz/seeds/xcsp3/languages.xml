<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <array id="m" size="[2][2]"> 0..3 </array>
    <var id="y"> -1 1..4 </var>
  </variables>
  <constraints>
    <regular> <list> x[] </list> <transitions> (a,0,a)(a,1..2,b)(b,3,a) </transitions> <start> a </start> <final> a b </final> </regular>
    <group> <regular> <list> %0 </list> <transitions> (a,0,b) </transitions> <start> %1 </start> <final> %... </final> </regular> <args> y a b </args> </group>
    <mdd> <list> m[0][] </list> <transitions> (r,0,n)(r,1,n)(n,2,t) </transitions> </mdd>
  </constraints>
</instance>
