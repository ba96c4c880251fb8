#include <libguile.h>

int main(void) { scm_init_guile(); }
