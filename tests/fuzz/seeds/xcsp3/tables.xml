<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <array id="m" size="[2][2]"> 0..3 </array>
    <var id="y"> -1 1..4 </var>
  </variables>
  <constraints>
    <extension> <list> x[0..2] </list> <supports> (1,12,0)(2,0,3)(3,3,*)(3,1,0)(3,0,3)(3,12,0)(*,3,2)(*,1,12)(0,2,0)(0,0,*)(12,0,3)(*,1,3)(*,0,12)(1,3,3)(12,1,2)(1,*,1)(3,2,0)(3,12,*)(0,1,*)(*,2,0)(*,2,*)(*,12,3)(12,*,1)(2,2,12)(3,12,3)(12,0,3)(1,*,3)(3,*,1)(2,12,*)(*,*,2) </supports> </extension>
    <group> <extension> <list> %... </list> <conflicts> (0,250,*)(4096,0,1)(4096,250,3)(250,*,0)(250,0,3)(*,4096,4096)(4096,250,*)(1,1,4096)(1,0,1)(4096,4096,1)(250,4096,3)(4096,3,250)(3,*,4096)(4096,*,0)(250,*,4096)(1,4096,4096)(1,250,0)(250,3,4096)(4096,1,4096)(250,250,3) </conflicts> </extension> <args> x[1..3] </args> </group>
    <extension type="hybrid-1"> <list> x[0] y </list> <supports> (≠1,{1,2})(0..2,∁{4})(*,≤2) </supports> </extension>
  </constraints>
</instance>
