<?xml version="1.0" encoding="ISO-8859-1"?>
<instance format="XCSP3" type="CSP">
  <variables>
    <array id="s" size="[3]" type="symbolic"> <domain for="s[0]"> a b </domain> <domain for="others"> b c </domain> </array>
    <var id="t" as="s[0]"/>
  </variables>
  <constraints>
    <extension> <list> s[0] t </list> <supports> (a,b)(b,*) </supports> </extension>
    <extension> <list> s[1] </list> <conflicts> c </conflicts> </extension>
    <intension> eq(s[2],c) </intension>
  </constraints>
</instance>
