* A workshop plans three months of chairs and tables, to maximise its profit.
*
* make, sell and stock are counts of furniture. Each month's hours must lie in
* a range: the staff are promised 300 and will work at most 420. The timber
* order is 900 boards; trade is a free column, positive when more are bought
* and negative when the surplus is sold, at 4 a board either way. The rent of
* 3000 is a constant of the objective, which MPS writes with the opposite sign.
NAME planning
OBJSENSE MAX
ROWS
 N profit
 L hours_jan
 L hours_feb
 L hours_mar
 E chairs_jan
 E chairs_feb
 E chairs_mar
 E tables_jan
 E tables_feb
 E tables_mar
 E timber
 L store_jan
 L store_feb
COLUMNS
 make_chairs_jan   profit -12   hours_jan 2
 make_chairs_jan   chairs_jan 1 timber 2
 make_chairs_feb   profit -12   hours_feb 2
 make_chairs_feb   chairs_feb 1 timber 2
 make_chairs_mar   profit -13   hours_mar 2
 make_chairs_mar   chairs_mar 1 timber 2
 make_tables_jan   profit -30   hours_jan 5
 make_tables_jan   tables_jan 1 timber 7
 make_tables_feb   profit -31   hours_feb 5
 make_tables_feb   tables_feb 1 timber 7
 make_tables_mar   profit -33   hours_mar 5
 make_tables_mar   tables_mar 1 timber 7
 sell_chairs_jan   profit 45    chairs_jan -1
 sell_chairs_feb   profit 45    chairs_feb -1
 sell_chairs_mar   profit 50    chairs_mar -1
 sell_tables_jan   profit 130   tables_jan -1
 sell_tables_feb   profit 130   tables_feb -1
 sell_tables_mar   profit 150   tables_mar -1
 stock_chairs_jan  profit -1    store_jan 1
 stock_chairs_jan  chairs_jan -1 chairs_feb 1
 stock_chairs_feb  profit -1    store_feb 1
 stock_chairs_feb  chairs_feb -1 chairs_mar 1
 stock_tables_jan  profit -4    store_jan 3
 stock_tables_jan  tables_jan -1 tables_feb 1
 stock_tables_feb  profit -4    store_feb 3
 stock_tables_feb  tables_feb -1 tables_mar 1
 trade             profit -4    timber -1
RHS
 rhs profit 3000    timber 900
 rhs hours_jan 420  hours_feb 420
 rhs hours_mar 420
 rhs store_jan 60   store_feb 60
RANGES
 promised hours_jan 120 hours_feb 120
 promised hours_mar 120
BOUNDS
 UP demand sell_chairs_jan 60
 UP demand sell_chairs_feb 90
 UP demand sell_chairs_mar 160
 UP demand sell_tables_jan 25
 UP demand sell_tables_feb 40
 UP demand sell_tables_mar 70
 FR demand trade
ENDATA
