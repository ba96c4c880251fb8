#include <libguile.h>
