graph [
  label "Islands"
  Note "brackets ] and # signs in a text"
  node [ id 0 label "Equator &amp; Co" Longitude 0 Latitude 0 ]
  node [ id 1 label "Hub" Longitude 1.0 Latitude 0.0 ]
  node [ id 2 label "Hub" ]
  node [ id 3 label "Alone" ]
  edge [ source 0 target 1 LinkLabel "STM-16" ]
  edge [ source 0 target 1 LinkSpeed "10" LinkSpeedUnits "G" LinkSpeedRaw 10000000000.0 ]
  edge [ source 1 target 1 ]
  edge [ source 1 target 2 LinkLabel "Dark Green" ]
]
