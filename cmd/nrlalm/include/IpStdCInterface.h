/* A program that was written for IPOPT includes this name. */
#include "nrlalm.h"
