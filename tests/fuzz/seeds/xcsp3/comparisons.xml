<instance format="XCSP3" type="CSP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <array id="m" size="[2][2]"> 0..3 </array>
    <var id="y"> -1 1..4 </var>
  </variables>
  <constraints>
    <allDifferent> <matrix> m[][] </matrix> <except> 0 </except> </allDifferent>
    <allDifferent> <list> m[0][] </list> <list> m[1][] </list> <except> (0,0) </except> </allDifferent>
    <allEqual> x[0] abs(y) </allEqual>
    <ordered> <list> x[] </list> <lengths> 0 0 y </lengths> <operator> le </operator> </ordered>
    <lex> <matrix> (x[0],1)(y,x[2]) </matrix> <operator> lt </operator> </lex>
    <precedence> <list> x[] </list> <values covered="true"> 0 1 </values> </precedence>
    <precedence> m[][] </precedence>
  </constraints>
</instance>
