NAME          awkward
* 4 rows, 5 columns
 XU e1x       band[1]
 XU 2y        end
 UL e
ENDATA
