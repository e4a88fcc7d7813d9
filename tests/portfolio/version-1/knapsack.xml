<instance format="XCSP3" type="COP">
  <!-- Take the most valuable items that weigh 35 at most. -->
  <variables>
    <array id="take" size="[8]"> 0 1 </array>
  </variables>
  <constraints>
    <sum>
      <list> take[] </list>
      <coeffs> 12 7 11 8 9 6 14 5 </coeffs>
      <condition> (le,35) </condition>
    </sum>
  </constraints>
  <objectives>
    <maximize type="sum">
      <list> take[] </list>
      <coeffs> 24 13 23 15 16 11 30 7 </coeffs>
    </maximize>
  </objectives>
</instance>
