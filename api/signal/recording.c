#include "api/signal/recording.h"

#include <stdio.h>
#include <string.h>

bool read_note_is_audio(const struct read_note *note)
{
    return note->format && strcmp(note->format, "audio") == 0;
}

struct clock_steps clock_steps_of(const struct clock *clock)
{
    struct clock_steps steps = {0};
    for (size_t row = 1; row < clock->count; row++) {
        steps.rises += clock->times[row] > clock->times[row - 1];
        steps.falls += clock->times[row] < clock->times[row - 1];
        steps.stays += clock->times[row] == clock->times[row - 1];
    }
    return steps;
}

bool clock_runs_backwards(const struct clock *clock)
{
    struct clock_steps steps = clock_steps_of(clock);
    return steps.falls > steps.rises;
}

struct place recording_blame_row(struct call *call, struct row_locator rows, size_t row)
{
    struct place place;
    call->problem.index = row;
    if (rows.set_position) {
        rows.set_position(rows.context, row, &call->problem);
        snprintf(place.text, sizeof place.text, "line %zu", call->problem.line);
    } else {
        snprintf(place.text, sizeof place.text, "row %zu (from 0)", row);
    }
    return place;
}

bool recording_own_values(struct call *call, double **values, size_t count, bool *is_borrowed)
{
    if (!*is_borrowed)
        return true;
    double *copy = arena_alloc(call->arena, count, sizeof *copy);
    if (!copy)
        return false;
    *values = memcpy(copy, *values, count * sizeof *copy);
    *is_borrowed = false;
    return true;
}

void recording_release_text(struct call *call, struct recording *recording)
{
    for (size_t i = 0; i < RECORDING_MAX_TEXT_BLOCKS; i++) {
        arena_free(call->arena, recording->text_blocks[i]);
        recording->text_blocks[i] = NULL;
    }
    for (size_t i = 0; i < recording->channel_count; i++)
        recording->channels[i].rows = (struct row_locator){0};
    for (size_t i = 0; i < recording->clock_count; i++)
        recording->clocks[i].rows = (struct row_locator){0};
}
