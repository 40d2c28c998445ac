#pragma once

// Marks what the shared library exports. All else in it is hidden, so its copy of Eigen never mixes with a caller's.
#define BML_API __attribute__((visibility("default")))
