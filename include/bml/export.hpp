#pragma once

// Marks what the shared library exports. All else in it is hidden, so its copy of Eigen never mixes with a caller's.
#ifndef _WIN32
#define BML_API __attribute__((visibility("default")))
#elif defined(BML_EXPORTS)
#define BML_API __declspec(dllexport)
#else
#define BML_API
#endif
