<instance>
  <presentation format="XCSP 2.1" type="CSP"/>
  <domains> <domain name="D"> 0..3 12 </domain> </domains>
  <variables> <variable name="A" domain="D"/> <variable name="B" domain="D"/> <variable name="C" domain="D"/> </variables>
  <relations>
    <relation name="R" arity="3" nbTuples="30" semantics="supports">3 2 0|12 12 12|12 2 3|12 0 1|1 12 12|1 0 12|2 0 0|0 0 3|0 2 1|2 0 12|1 2 2|0 1 1|2 12 1|2 2 3|2 3 3|0 0 2|3 2 3|1 2 0|2 12 1|12 3 0|1 0 3|1 0 1|3 12 3|12 1 12|3 1 12|0 3 12|2 3 0|2 1 1|0 2 0|0 2 2</relation>
  </relations>
  <predicates>
    <predicate name="P"> <parameters> int X int Y int Z </parameters> <expression> <functional> ne(add(X,Z),Y) </functional> </expression> </predicate>
  </predicates>
  <constraints>
    <constraint scope="A B C" reference="R"/>
    <constraint scope="A B" reference="P"> <parameters> A B -1 </parameters> </constraint>
  </constraints>
</instance>
