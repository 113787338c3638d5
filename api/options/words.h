/* The values of those word options that core has no type for. Their spellings are in the options' rows. */
#pragma once

/* clang-format off */
enum format { FORMAT_JSON, FORMAT_CSV, FORMAT_BINARY, FORMAT_SVG, FORMAT_TEXT };
enum dtype { DTYPE_F64, DTYPE_F32 };
enum pairs { PAIRS_COMPLEX, PAIRS_TIME_VALUE, PAIRS_VALUE_TIME };
enum time_unit { TIME_FS, TIME_PS, TIME_NS, TIME_US, TIME_MS, TIME_S, TIME_MIN, TIME_H, TIME_D, TIME_YEAR };
enum gaps { GAPS_ERROR, GAPS_LINEAR, GAPS_ZERO, GAPS_HOLD, GAPS_CUBIC, GAPS_FIT };
enum timing { TIMING_EVEN, TIMING_EXACT };
enum separator { SEPARATOR_TAB, SEPARATOR_SEMICOLON, SEPARATOR_PIPE, SEPARATOR_COMMA, SEPARATOR_SPACE };
enum decimal_mark { DECIMAL_POINT, DECIMAL_COMMA };
enum date_order { DATE_DMY, DATE_MDY, DATE_YMD };
enum length { LENGTH_STRICT, LENGTH_EXACT, LENGTH_PAD, LENGTH_TRUNCATE };
enum sides { SIDES_TWO, SIDES_ONE };
enum norm { NORM_BACKWARD, NORM_ORTHO, NORM_FORWARD };
enum output { OUTPUT_RECTANGULAR, OUTPUT_POLAR, OUTPUT_BOTH };
enum reply_layout { LAYOUT_COLUMNS, LAYOUT_ROWS };
/* clang-format on */
