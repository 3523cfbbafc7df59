* Grain, steel and timber share ten two-way roads among six places.
*
* A column such as steel:port>mill is the tonnes of one good sent along a road.
* Each good is conserved at each place, and each road has one capacity for all
* goods in both directions. A road's dual is what one more tonne of capacity
* would change in the cost. Each good's rows add up to 0, so three of the
* equations are dependent, as in the Kennington networks.
NAME multicommodity
ROWS
 N cost
 E grain@port
 E grain@mill
 E grain@depot
 E grain@town
 E grain@farm
 E grain@city
 E steel@port
 E steel@mill
 E steel@depot
 E steel@town
 E steel@farm
 E steel@city
 E timber@port
 E timber@mill
 E timber@depot
 E timber@town
 E timber@farm
 E timber@city
 L port-mill
 L port-depot
 L mill-depot
 L mill-town
 L depot-town
 L depot-farm
 L town-farm
 L town-city
 L farm-city
 L mill-city
COLUMNS
 grain:port>mill    cost 4          port-mill 1
 grain:port>mill    grain@port 1    grain@mill -1
 grain:mill>port    cost 4          port-mill 1
 grain:mill>port    grain@mill 1    grain@port -1
 grain:port>depot   cost 3          port-depot 1
 grain:port>depot   grain@port 1    grain@depot -1
 grain:depot>port   cost 3          port-depot 1
 grain:depot>port   grain@depot 1   grain@port -1
 grain:mill>depot   cost 2          mill-depot 1
 grain:mill>depot   grain@mill 1    grain@depot -1
 grain:depot>mill   cost 2          mill-depot 1
 grain:depot>mill   grain@depot 1   grain@mill -1
 grain:mill>town    cost 6          mill-town 1
 grain:mill>town    grain@mill 1    grain@town -1
 grain:town>mill    cost 6          mill-town 1
 grain:town>mill    grain@town 1    grain@mill -1
 grain:depot>town   cost 5          depot-town 1
 grain:depot>town   grain@depot 1   grain@town -1
 grain:town>depot   cost 5          depot-town 1
 grain:town>depot   grain@town 1    grain@depot -1
 grain:depot>farm   cost 4          depot-farm 1
 grain:depot>farm   grain@depot 1   grain@farm -1
 grain:farm>depot   cost 4          depot-farm 1
 grain:farm>depot   grain@farm 1    grain@depot -1
 grain:town>farm    cost 2          town-farm 1
 grain:town>farm    grain@town 1    grain@farm -1
 grain:farm>town    cost 2          town-farm 1
 grain:farm>town    grain@farm 1    grain@town -1
 grain:town>city    cost 3          town-city 1
 grain:town>city    grain@town 1    grain@city -1
 grain:city>town    cost 3          town-city 1
 grain:city>town    grain@city 1    grain@town -1
 grain:farm>city    cost 5          farm-city 1
 grain:farm>city    grain@farm 1    grain@city -1
 grain:city>farm    cost 5          farm-city 1
 grain:city>farm    grain@city 1    grain@farm -1
 grain:mill>city    cost 14         mill-city 1
 grain:mill>city    grain@mill 1    grain@city -1
 grain:city>mill    cost 14         mill-city 1
 grain:city>mill    grain@city 1    grain@mill -1
 steel:port>mill    cost 8          port-mill 1
 steel:port>mill    steel@port 1    steel@mill -1
 steel:mill>port    cost 8          port-mill 1
 steel:mill>port    steel@mill 1    steel@port -1
 steel:port>depot   cost 6          port-depot 1
 steel:port>depot   steel@port 1    steel@depot -1
 steel:depot>port   cost 6          port-depot 1
 steel:depot>port   steel@depot 1   steel@port -1
 steel:mill>depot   cost 4          mill-depot 1
 steel:mill>depot   steel@mill 1    steel@depot -1
 steel:depot>mill   cost 4          mill-depot 1
 steel:depot>mill   steel@depot 1   steel@mill -1
 steel:mill>town    cost 12         mill-town 1
 steel:mill>town    steel@mill 1    steel@town -1
 steel:town>mill    cost 12         mill-town 1
 steel:town>mill    steel@town 1    steel@mill -1
 steel:depot>town   cost 10         depot-town 1
 steel:depot>town   steel@depot 1   steel@town -1
 steel:town>depot   cost 10         depot-town 1
 steel:town>depot   steel@town 1    steel@depot -1
 steel:depot>farm   cost 8          depot-farm 1
 steel:depot>farm   steel@depot 1   steel@farm -1
 steel:farm>depot   cost 8          depot-farm 1
 steel:farm>depot   steel@farm 1    steel@depot -1
 steel:town>farm    cost 4          town-farm 1
 steel:town>farm    steel@town 1    steel@farm -1
 steel:farm>town    cost 4          town-farm 1
 steel:farm>town    steel@farm 1    steel@town -1
 steel:town>city    cost 6          town-city 1
 steel:town>city    steel@town 1    steel@city -1
 steel:city>town    cost 6          town-city 1
 steel:city>town    steel@city 1    steel@town -1
 steel:farm>city    cost 10         farm-city 1
 steel:farm>city    steel@farm 1    steel@city -1
 steel:city>farm    cost 10         farm-city 1
 steel:city>farm    steel@city 1    steel@farm -1
 steel:mill>city    cost 28         mill-city 1
 steel:mill>city    steel@mill 1    steel@city -1
 steel:city>mill    cost 28         mill-city 1
 steel:city>mill    steel@city 1    steel@mill -1
 timber:port>mill   cost 6          port-mill 1
 timber:port>mill   timber@port 1   timber@mill -1
 timber:mill>port   cost 6          port-mill 1
 timber:mill>port   timber@mill 1   timber@port -1
 timber:port>depot  cost 4.5        port-depot 1
 timber:port>depot  timber@port 1   timber@depot -1
 timber:depot>port  cost 4.5        port-depot 1
 timber:depot>port  timber@depot 1  timber@port -1
 timber:mill>depot  cost 3          mill-depot 1
 timber:mill>depot  timber@mill 1   timber@depot -1
 timber:depot>mill  cost 3          mill-depot 1
 timber:depot>mill  timber@depot 1  timber@mill -1
 timber:mill>town   cost 9          mill-town 1
 timber:mill>town   timber@mill 1   timber@town -1
 timber:town>mill   cost 9          mill-town 1
 timber:town>mill   timber@town 1   timber@mill -1
 timber:depot>town  cost 7.5        depot-town 1
 timber:depot>town  timber@depot 1  timber@town -1
 timber:town>depot  cost 7.5        depot-town 1
 timber:town>depot  timber@town 1   timber@depot -1
 timber:depot>farm  cost 6          depot-farm 1
 timber:depot>farm  timber@depot 1  timber@farm -1
 timber:farm>depot  cost 6          depot-farm 1
 timber:farm>depot  timber@farm 1   timber@depot -1
 timber:town>farm   cost 3          town-farm 1
 timber:town>farm   timber@town 1   timber@farm -1
 timber:farm>town   cost 3          town-farm 1
 timber:farm>town   timber@farm 1   timber@town -1
 timber:town>city   cost 4.5        town-city 1
 timber:town>city   timber@town 1   timber@city -1
 timber:city>town   cost 4.5        town-city 1
 timber:city>town   timber@city 1   timber@town -1
 timber:farm>city   cost 7.5        farm-city 1
 timber:farm>city   timber@farm 1   timber@city -1
 timber:city>farm   cost 7.5        farm-city 1
 timber:city>farm   timber@city 1   timber@farm -1
 timber:mill>city   cost 21         mill-city 1
 timber:mill>city   timber@mill 1   timber@city -1
 timber:city>mill   cost 21         mill-city 1
 timber:city>mill   timber@city 1   timber@mill -1
RHS
 tonnes grain@farm 40
 tonnes grain@mill -25
 tonnes grain@city -15
 tonnes steel@port 55
 tonnes steel@town -20
 tonnes steel@city -35
 tonnes timber@mill 35
 tonnes timber@farm -10
 tonnes timber@city -15
 tonnes timber@port -10
 tonnes port-mill 60
 tonnes port-depot 45
 tonnes mill-depot 25
 tonnes mill-town 40
 tonnes depot-town 35
 tonnes depot-farm 30
 tonnes town-farm 20
 tonnes town-city 55
 tonnes farm-city 35
 tonnes mill-city 30
ENDATA
