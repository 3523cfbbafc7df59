* A bakery plans a week, in batches of a hundred, to maximise its profit.
*
* The optimum is unique and not degenerate: five products are made, five
* resources run out, and no reduced cost or slack is 0 by accident. The units
* are the baker's (kilograms, eggs, litres, grams of yeast, minutes, hours),
* so the matrix is badly scaled. `make table-gill` uses both facts.
NAME nondegenerate
OBJSENSE MAX
ROWS
 N profit
 L flour
 L sugar
 L butter
 L eggs
 L milk
 L yeast
 L oven
 L mixer
 L labour
 L crates
COLUMNS
 bread       profit 76    flour 50
 bread       sugar 1      butter 2
 bread       milk 5       yeast 800
 bread       oven 90      mixer 25
 bread       labour 2.5   crates 8
 rolls       profit 16    flour 6
 rolls       sugar 0.3    butter 0.5
 rolls       milk 2       yeast 150
 rolls       oven 20      mixer 6
 rolls       labour 0.8   crates 1.2
 bagels      profit 18    flour 9
 bagels      sugar 0.5    eggs 4
 bagels      yeast 120    oven 35
 bagels      mixer 10     labour 1.4
 bagels      crates 1.5
 croissants  profit 43    flour 5
 croissants  sugar 0.8    butter 3.5
 croissants  eggs 6       milk 2.5
 croissants  yeast 100    oven 25
 croissants  mixer 8      labour 2.6
 croissants  crates 2
 cakes       profit 338   flour 25
 cakes       sugar 24     butter 20
 cakes       eggs 400     milk 10
 cakes       oven 320     mixer 60
 cakes       labour 11    crates 16
 pies        profit 151   flour 22
 pies        sugar 14     butter 15
 pies        eggs 100     oven 260
 pies        mixer 20     labour 9
 pies        crates 12
 biscuits    profit 9     flour 1.2
 biscuits    sugar 0.9    butter 0.8
 biscuits    eggs 5       oven 12
 biscuits    mixer 4      labour 0.3
 biscuits    crates 0.4
RHS
 stock flour 1700   sugar 360
 stock butter 330   eggs 2200
 stock milk 500     yeast 42000
 stock oven 6100    mixer 2600
 stock labour 250   crates 590
ENDATA
