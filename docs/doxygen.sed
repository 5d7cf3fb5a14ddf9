# The comment that opens a header describes the file.
1s,^//,/** @file\n@verbatim\n//,
1,/^#pragma once/s,// \?,,
s,^#pragma once,@endverbatim */,
