// One process and one browser for all the tests.

import "./core.test.ts";
import "./prompt.test.ts";
import "./views.test.ts";
import "./limits.test.ts";
import "./storage.test.ts";
import "./size.test.ts";
