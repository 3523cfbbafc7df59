NAME          planning
* 12 rows, 17 columns
 XU make_chairs_jan  hours_feb
 XU make_chairs_feb  hours_mar
 XL make_chairs_mar  chairs_jan
 XL make_tables_jan  chairs_feb
 XL make_tables_feb  chairs_mar
 XL make_tables_mar  tables_jan
 UL sell_chairs_jan
 UL sell_chairs_feb
 XL sell_chairs_mar  tables_feb
 UL sell_tables_jan
 UL sell_tables_feb
 UL sell_tables_mar
 XL stock_chairs_jan  tables_mar
 XU stock_chairs_feb  timber
 XU trade     store_feb
ENDATA
