/* Lines in which each reading has its own label, as boards print them for a serial plotter: "x:1.5,y:2", "t=0 v=3". */
#pragma once

#include "api/decode/table/table.h"

bool labelled_probe(const struct call *call, const struct source *text);
bool labelled_read(struct table *table);
