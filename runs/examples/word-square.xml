<instance format="XCSP3" type="CSP">
  <!-- Fill a 4 by 4 grid so that every row and every column is a word. The letters a to z are 0 to 25. -->
  <variables>
    <array id="x" size="[4][4]"> 0..25 </array>
  </variables>
  <constraints>
    <group>
      <extension>
        <list> %... </list>
        <supports>
          (0,1,11,4)(0,17,4,0)(1,0,10,4)(1,0,11,11)(1,0,13,3)(1,0,17,4)(1,4,0,3)
          (1,4,0,17)(1,4,11,19)(1,8,17,3)(1,14,0,19)(2,0,17,3)(2,0,17,4)(2,0,17,19)
          (3,0,17,4)(3,0,17,19)(3,0,19,4)(3,4,0,17)(3,14,14,17)(4,0,17,13)(4,0,18,19)
          (8,3,4,0)(11,0,3,24)(11,4,0,3)(11,4,0,13)(12,0,17,4)(12,4,0,11)(13,4,0,17)
          (14,17,0,11)(15,4,0,17)(17,0,17,4)(17,4,0,3)(17,4,0,11)(17,4,0,17)(17,4,18,19)
          (17,14,0,3)(17,14,3,4)(18,0,11,4)(18,4,0,11)(19,4,0,17)(19,8,3,4)(19,17,4,4)
          (24,0,17,3)
        </supports>
      </extension>
      <args> x[0][] </args>
      <args> x[1][] </args>
      <args> x[2][] </args>
      <args> x[3][] </args>
      <args> x[][0] </args>
      <args> x[][1] </args>
      <args> x[][2] </args>
      <args> x[][3] </args>
    </group>
  </constraints>
</instance>
