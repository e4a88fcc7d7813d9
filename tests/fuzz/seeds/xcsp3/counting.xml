<instance format="XCSP3" type="COP">
  <variables>
    <array id="x" size="[4]"> 0..3 </array>
    <array id="m" size="[2][2]"> 0..3 </array>
    <var id="y"> -1 1..4 </var>
  </variables>
  <constraints>
    <count> <list> x[] </list> <values> 1 y </values> <condition> (ge,1) </condition> </count>
    <nValues> <list> x[] </list> <except> 0 </except> <condition> (notin,{1,3}) </condition> </nValues>
    <cardinality> <list> x[] </list> <values closed="true"> 0 1 </values> <occurs> y 1..2 </occurs> </cardinality>
    <minimum> <list> x[] </list> <index rank="first"> y </index> <condition> (eq,0) </condition> </minimum>
    <maximumArg rank="last"> <list> x[] </list> <condition> (eq,y) </condition> </maximumArg>
  </constraints>
  <objectives> <maximize> mul(x[0],y) </maximize> </objectives>
</instance>
