#include "tests/verification/support.h"
