<instance>
  <presentation format="XCSP 2.1" type="CSP"/>
  <domains> <domain name="D"> 0..3 12 </domain> </domains>
  <variables> <variable name="A" domain="D"/> <variable name="B" domain="D"/> <variable name="C" domain="D"/> </variables>
  <constraints>
    <constraint scope="A B" reference="global:allDifferent"> <parameters> [ A B 2 ] </parameters> </constraint>
    <constraint scope="A B" reference="global:weightedSum"> <parameters> [ {2 A} {/var B /coef -1} ] <le/> 4 </parameters> </constraint>
    <constraint scope="A B C" reference="global:element"> <parameters> A [ B 3 0 ] C </parameters> </constraint>
    <constraint scope="A B C" reference="global:cumulative"> <parameters> [ {A 2 <nil/> 1} {B 1 C 2} ] 2 </parameters> </constraint>
  </constraints>
</instance>
