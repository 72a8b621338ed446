#include "cells.h"
int area(cell side) {
  cell * first;
  side * side;
  return (cell)-side + sizeof(cell);
}
