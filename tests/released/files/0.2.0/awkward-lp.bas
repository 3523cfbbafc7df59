NAME          awkward
* 4 rows, 5 columns
 XU e1x       band(1)
 XU _2y       _end
 UL e
ENDATA
