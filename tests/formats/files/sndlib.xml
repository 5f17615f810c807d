<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>GBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="pixel">
   <node id="P"><coordinates><x>20.0</x><y>300.0</y></coordinates></node>
   <node id="Q"><coordinates><x>410.0</x><y>35.0</y></coordinates></node>
   <node id="R"/>
  </nodes>
  <links>
   <link id="PQ"><source>P</source><target>Q</target><routingCost>3</routingCost>
    <preInstalledModule><capacity>2.5</capacity><cost>0</cost></preInstalledModule></link>
   <link id="QR"><source>Q</source><target>R</target><routingCost>4</routingCost>
    <additionalModules>
     <addModule><capacity>1</capacity></addModule><addModule><capacity>10</capacity></addModule>
    </additionalModules></link>
  </links>
 </networkStructure>
 <demands>
  <demand id="PR"><source>P</source><target>R</target><demandValue> 0.25 </demandValue><maxPathLength>2</maxPathLength></demand>
  <demand id="RP"><source>R</source><target>P</target><demandValue>1.5</demandValue></demand>
 </demands>
</network>
