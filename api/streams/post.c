#include "api/streams/post.h"

#include "api/decode/decode.h"
#include "api/decode/formats.h"
#include "api/encode/buffer.h"
#include "api/options/quantity.h"
#include "api/options/values.h"
#include "api/signal/load.h"
#include "api/streams/match.h"
#include "api/streams/pieces.h"
#include "api/streams/settled.h"
#include "core/base/common.h"

#include <ctype.h>
#include <string.h>

static bool finish_body(struct buffer *text, struct api_request *request)
{
    static const char padding[API_BODY_PADDING_BYTES];
    request->body_bytes = text->length;
    buffer_add(text, padding, sizeof padding);
    request->body = text->bytes;
    return !text->arena->refused_bytes;
}

/* `21.5` with no line end, or `null`: as a table, either would be doubted. */
static bool is_bare_reading(const struct call *call)
{
    const char *body = call->request->body;
    size_t bytes = call->request->body_bytes, word_bytes = strcspn(body, "\r\n");
    double number;
    if (option_given(&call->options, OPTION_DTYPE) || word_bytes + strspn(body + word_bytes, "\r\n") != bytes)
        return false;
    return (word_bytes == 4 && strncasecmp(body, "null", 4) == 0) ||
           (word_bytes == 3 && strncasecmp(body, "nan", 3) == 0) ||
           (strspn(body, "0123456789+-.eE") == bytes && quantity_read_number(body, &number));
}

static bool decode_request(struct call *call, const struct api_request *request, struct decode_wants wants,
                           struct post *post)
{
    const struct api_request *given = call->request;
    call->request = request;
    bool is_decoded = decode_recording(call, wants, &post->recording) && load_if_needed(call, &post->recording);
    call->request = given;
    return is_decoded;
}

static bool continues_upload(const struct call *call)
{
    const size_t *upload_count = call->request->stream.upload_count;
    return upload_count && *upload_count > 0;
}

/* A line of an upload is a row whether or not others came with it. */
static bool is_listed_row(const struct call *call)
{
    return continues_upload(call) && !option_given(&call->options, OPTION_DTYPE) &&
           pieces_is_lone_list(call->request->body, call->request->body_bytes);
}

static bool keep_list_as_row(struct call *call, struct api_request *request)
{
    if (!is_listed_row(call))
        return true;
    struct buffer text = {.arena = call->arena};
    buffer_add_text(&text, "[");
    buffer_add(&text, request->body, request->body_bytes);
    buffer_add_text(&text, "]");
    return finish_body(&text, request);
}

static bool decode(struct call *call, bool continues, struct post *post)
{
    struct api_request request = *call->request;
    struct decode_wants wants = request.route->wants;
    wants.continues = continues;
    if (!is_bare_reading(call))
        return keep_list_as_row(call, &request) && decode_request(call, &request, wants, post);
    struct buffer text = {.arena = call->arena};
    bool is_missing = isalpha((unsigned char)*request.body);
    buffer_add_text(&text, is_missing ? "[null" : "[\"");
    buffer_add(&text, request.body, is_missing ? 0 : request.body_bytes);
    buffer_add_text(&text, is_missing ? "]" : "\"]");
    return finish_body(&text, &request) && decode_request(call, &request, wants, post);
}

static struct span first_row(const struct call *call)
{
    const char *row = call->request->body + strspn(call->request->body, " \r\n");
    return (struct span){row, strcspn(row, "\n")};
}

/* In the order of enum separator, which is that of likelihood: a row with semicolons may have decimal commas. */
static const char separators[] = "\t;|, ";

static char guess_separator(const struct call *call)
{
    struct span row = first_row(call);
    const char *separator = separators;
    while (separator[1] && !memchr(row.start, *separator, row.bytes))
        separator++;
    return *separator;
}

/* Whether the post's rows may be written as the first write's were. */
static bool may_share_dialect(const struct call *call, const struct read_note *first)
{
    char separator = first->dialect.separator;
    if (!separator || !pieces_are_rows(call) || is_bare_reading(call))
        return false;
    struct span row = first_row(call);
    bool is_lone_column = first->column_count == 1 && first->dialect.decimal_mark != '.';
    return is_lone_column || memchr(row.start, separator, row.bytes);
}

/* What a post is given of the first write, beside its options and its column of time. */
struct loan {
    bool header, dialect;
};

static struct text_dialect dialect_of(const struct call *call, const struct read_note *first, struct loan loan)
{
    struct text_dialect dialect = loan.dialect ? first->dialect : (struct text_dialect){0};
    if (option_given(&call->options, OPTION_SEPARATOR))
        dialect.separator = separators[call->options.separator];
    else if (!loan.dialect && loan.header && first->column_count > 1)
        dialect.separator = guess_separator(call);
    return dialect;
}

static void add_column_name(struct buffer *text, const char *name)
{
    buffer_add_text(text, match_is_position(name) ? "\"" UNNAMED_PREFIX : "\"");
    for (const char *at = name; *at; at++)
        buffer_add_text(text, *at == '"' ? "\"\"" : (char[]){*at, '\0'});
    buffer_add_text(text, "\"");
}

static bool set_option(struct call *call, enum option_id id, const char *text)
{
    call->options.source[id] = SOURCE_QUERY;
    return text && option_store_text(call, id, text);
}

/* Puts a header line with the stream's columns before the request's rows, all of which are then samples. */
static bool add_header(struct call *call, const struct read_note *note, char between_cells, struct api_request *request)
{
    struct buffer text = {.arena = call->arena};
    bool is_listed = is_listed_row(call);
    char separator[] = {(char)(is_listed ? ',' : between_cells), '\0'};
    for (size_t i = 0; i < note->column_count; i++) {
        add_column_name(&text, note->columns[i].name);
        buffer_add_text(&text, i + 1 < note->column_count ? separator : "\n");
    }
    const char *rows = is_listed ? strchr(request->body, '[') + 1 : request->body;
    buffer_add(&text, rows, is_listed ? strcspn(rows, "]") : request->body_bytes);
    return finish_body(&text, request) && set_option(call, OPTION_HEADER_ROW, "1") &&
           set_option(call, OPTION_FIRST_ROW, "2");
}

static bool name_groups(struct call *call, const struct read_note *note)
{
    struct buffer names = {.arena = call->arena};
    for (size_t i = 0; i < note->column_count; i++) {
        if (note->columns[i].role == READ_AS_GROUP) {
            buffer_add_text(&names, names.length ? "," : "");
            buffer_add_text(&names, note->columns[i].name);
        }
    }
    return names.length == 0 || option_given(&call->options, OPTION_GROUP_BY) ||
           set_option(call, OPTION_GROUP_BY, buffer_finish(&names));
}

/* A few rows show less than the first post did: they have no header, a column of theirs happens to rise evenly, or
 * their commas could be of either kind. So this decodes them with what the stream knows. */
static bool decode_like_first(struct call *call, const struct contents *contents, struct loan loan, struct post *post)
{
    static const enum option_id spelling[] = {OPTION_SEPARATOR,  OPTION_DECIMAL, OPTION_TIME_UNIT,
                                              OPTION_DATE_ORDER, OPTION_MISSING, OPTION_JSON_PATH};
    const struct recording *layout = &contents->layout;
    struct api_request request = *call->request;
    for (size_t i = 0; i < COUNT_OF(spelling); i++)
        settled_lend(call, &contents->options, spelling[i]);
    struct decode_wants wants = request.route->wants;
    wants.continues = true;
    if (!is_listed_row(call))
        wants.dialect = dialect_of(call, &layout->read, loan);
    bool may_name_time = !option_given(&call->options, OPTION_TIME_COLUMN) && layout->clock_count < 2;
    const char *time_name = contents->timing == TIMED_BY_STAMPS ? layout->clocks[0].name : "none";
    if ((may_name_time && !set_option(call, OPTION_TIME_COLUMN, time_name)) || !name_groups(call, &layout->read) ||
        (loan.header && !add_header(call, &layout->read, wants.dialect.separator, &request)))
        return false;
    if (decode_request(call, &request, wants, post))
        return match_post(call, contents, post);
    if (loan.header)
        call->problem.line = call->problem.offset = PROBLEM_UNSET; /* they count our header */
    return false;
}

static bool left_out(const struct call *call, const struct contents *contents, enum option_id id)
{
    return option_given(&contents->options, id) && !option_given(&call->options, id);
}

/* "3,25" was read as two samples, after a column of numbers; or "1.234" as a fraction, after decimal commas. */
static bool strays_from_dialect(const struct call *call, const struct read_note *first, const struct recording *posted)
{
    struct text_dialect held = first->dialect, own = posted->read.dialect;
    if (!may_share_dialect(call, first))
        return false;
    bool is_list = !own.separator && posted->channels[0].count > 2;
    bool has_other_mark = held.decimal_mark && (held.decimal_mark == ',') != (own.decimal_mark == ',');
    return !is_list && (own.separator != held.separator || has_other_mark);
}

/* Whether a post that fits the stream as it was decoded may yet have been misread, for want of what the first write
 * said or showed: "3,25" after decimal=comma; times after time_unit=ms; "4,9" after a table of two columns, of which
 * one is held. */
static bool needs_first_write(const struct call *call, const struct contents *contents, const struct post *post,
                              bool is_rows)
{
    const struct recording *layout = &contents->layout, *posted = &post->recording;
    const char *line = call->request->body + strspn(call->request->body, "\r\n"), *rest = line + strcspn(line, "\r\n");
    bool is_one_row = is_rows && !rest[strspn(rest, "\r\n")] && layout->read.column_count > 1 &&
                      posted->channel_count == 1 && posted->channels[0].count == layout->read.column_count;
    bool has_same_clock = posted->clock_count > 0 && strcmp(posted->clocks[0].name, layout->clocks[0].name) == 0;
    return is_one_row || strays_from_dialect(call, &layout->read, posted) ||
           (is_rows && left_out(call, contents, OPTION_DECIMAL)) ||
           (has_same_clock &&
            left_out(call, contents, posted->clocks[0].is_calendar ? OPTION_DATE_ORDER : OPTION_TIME_UNIT));
}

/* The first write settles time for good, so an upload that can show more rows is made to. */
static bool check_time_is_known(struct call *call, const struct read_note *note)
{
    if (!note->is_time_in_doubt || !call->request->stream.can_wait)
        return true;
    call_blame_option(call, OPTION_TIME_COLUMN);
    return call_fail(call, PROBLEM_NO_SAMPLES,
                     "The upload starts with too few rows to show whether one of its columns is time. Give "
                     "time_column: its name, or none.");
}

/* Whether the call failed for a reason that no other reading of the body would mend. */
static bool is_cut_short(const struct call *call)
{
    return call->arena->refused_bytes || call->deferred || call->starts_again;
}

/* Raw samples can spell "12" or "[7]". So after them, a body with no dtype has to show what it is in another way: by
 * the signature of a file, or by a Content-Type that is no client's default for bytes. `posted` is NULL if it could not
 * be decoded. */
static bool may_be_raw(const struct call *call, const struct contents *contents, const struct recording *posted)
{
    const struct api_request *request = call->request;
    struct source body = {request->body, request->body + request->body_bytes, .content_type = request->content_type};
    if (strcmp(contents->layout.read.format, "raw") != 0 || option_given(&call->options, OPTION_DTYPE) ||
        source_has_type(&body, "text/") || (body.content_type && strcasestr(body.content_type, "json")))
        return false;
    if (!posted)
        return !formats_find(call, &body, false);
    return strcmp(posted->read.format, "table") == 0 || strcmp(posted->read.format, "json") == 0;
}

static bool refuse_untyped(struct call *call, const struct contents *contents)
{
    call->problem = problem_none();
    call_blame_option(call, OPTION_DTYPE);
    return call_fail(call, PROBLEM_STREAM_CONFLICT,
                     "The stream began with raw samples, and this post does not say what it holds. Give dtype=%.20s, "
                     "and any channel_count, with every post of raw samples. For text, send Content-Type: "
                     "application/json or text/csv.",
                     contents->options.dtype);
}

static bool doubts_decimal_mark(const struct call *call)
{
    return call->problem.code == PROBLEM_BAD_TABLE && strcmp(call->problem.option, option_name(OPTION_DECIMAL)) == 0;
}

enum header_guess {
    HEADER_PRESENT,
    HEADER_LACKING,
    HEADER_UNKNOWN
};

/* In the first write's dialect if it can be, and else in the post's own. */
static bool decode_with_loans(struct call *call, const struct contents *contents, enum header_guess header,
                              struct post *post)
{
    const struct call before = *call;
    bool may_share = may_share_dialect(call, &contents->layout.read);
    const struct {
        struct loan loan;
        bool applies;
    } attempts[] = {{{.header = true, .dialect = true}, may_share && header != HEADER_PRESENT},
                    {{.dialect = true}, may_share && header != HEADER_LACKING},
                    {{.header = header != HEADER_PRESENT}, true}};
    for (size_t i = 0; i < COUNT_OF(attempts); i++) {
        if (!attempts[i].applies)
            continue;
        *call = before;
        struct loan loan = attempts[i].loan;
        if (decode_like_first(call, contents, loan, post) && !(loan.dialect && match_skips_channel(contents, post)))
            return true;
        if (doubts_decimal_mark(call))
            break;
    }
    return false;
}

bool post_decode(struct call *call, const struct contents *contents, struct post *post)
{
    if (!contents)
        return decode(call, false, post) && check_time_is_known(call, &post->recording.read) &&
               match_itself(call, post);

    bool is_rows = pieces_are_rows(call) && !is_bare_reading(call);
    if (is_rows && continues_upload(call))
        return decode_with_loans(call, contents, HEADER_LACKING, post);

    struct call before = *call;
    bool is_decoded = decode(call, true, post);
    if ((is_decoded || !is_cut_short(call)) && may_be_raw(call, contents, is_decoded ? &post->recording : NULL))
        return refuse_untyped(call, contents);
    bool fits = is_decoded && match_post(call, contents, post);
    if (fits && !needs_first_write(call, contents, post, is_rows))
        return true;
    if (is_cut_short(call))
        return false;

    struct problem first_problem = call->problem;
    enum header_guess header = is_rows && !is_decoded ? HEADER_UNKNOWN : HEADER_PRESENT;
    if (is_listed_row(call) || (is_rows && is_decoded && match_has_no_names(&post->recording)))
        header = HEADER_LACKING;
    *call = before;
    if (decode_with_loans(call, contents, header, post))
        return true;
    if (is_decoded && doubts_decimal_mark(call)) /* so its own reading was a guess */
        return false;
    if (fits) { /* then it is written in another way than the first */
        *call = before;
        return decode(call, true, post) && match_post(call, contents, post);
    }
    call->problem = first_problem;
    call->starts_again = false;
    return false;
}
