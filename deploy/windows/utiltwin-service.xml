<!-- For WinSW 2, saved beside this file as utiltwin-service.exe. See docs/running.md. -->
<service>
  <id>utiltwin</id>
  <name>utiltwin</name>
  <description>The digital twin of the factory's utilities</description>
  <executable>%BASE%\env\Scripts\python.exe</executable>
  <arguments>-m utiltwin run "%BASE%\site\plant.yaml"</arguments>
  <env name="PYTHONUTF8" value="1"/>
  <serviceaccount>
    <domain>NT AUTHORITY</domain>
    <user>LocalService</user>
  </serviceaccount>
  <startmode>Automatic</startmode>
  <onfailure action="restart" delay="10 sec"/>
  <stoptimeout>45 sec</stoptimeout>
  <logpath>%BASE%\site\logs</logpath>
  <log mode="roll-by-size">
    <sizeThreshold>10240</sizeThreshold>
    <keepFiles>8</keepFiles>
  </log>
</service>
