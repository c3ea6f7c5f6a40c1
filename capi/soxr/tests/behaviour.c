/* What programs rely on. It passes with libsoxr and with the stand-in, and prints the same with both. */
#include <assert.h>
#include <math.h>
#include <soxr.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FRAMES = 4410, CONVERTED = 4800, ROOM = 20000 };

/* Stereo: a tone at half of full scale, and the same upside down. */
static double tone(double input_frame, int channel) { return (channel ? -0.5 : 0.5) * sin(input_frame * 0.1); }

static float input[FRAMES], output[ROOM], expected[CONVERTED];

static const double FULL_SCALE[] = {1, 1, 2147483648.0, 32768};

/* A stereo buffer of any datatype, with not a byte to spare. */
typedef struct {
    soxr_datatype_t type;
    void *planes[2];
} buffer;

static buffer allocate(soxr_datatype_t type, size_t frames) {
    size_t bytes = frames * soxr_datatype_size(type);
    return type & SOXR_SPLIT ? (buffer){type, {malloc(bytes), malloc(bytes)}} : (buffer){type, {malloc(2 * bytes), NULL}};
}

static void *address(buffer *b) { return b->type & SOXR_SPLIT ? (void *)b->planes : b->planes[0]; }

static void *sample_at(buffer *b, size_t frame, int channel) {
    size_t size = soxr_datatype_size(b->type);
    return b->type & SOXR_SPLIT ? (char *)b->planes[channel] + frame * size : (char *)b->planes[0] + (2 * frame + channel) * size;
}

static void put(buffer *b, size_t frame, int channel, double value) {
    void *sample = sample_at(b, frame, channel);
    value *= FULL_SCALE[b->type & 3];
    switch (b->type & 3) {
    case SOXR_FLOAT32: *(float *)sample = (float)value; break;
    case SOXR_FLOAT64: *(double *)sample = value; break;
    case SOXR_INT32: *(int32_t *)sample = (int32_t)lrint(value); break;
    default: *(int16_t *)sample = (int16_t)lrint(value);
    }
}

static double get(buffer *b, size_t frame, int channel) {
    void *sample = sample_at(b, frame, channel);
    switch (b->type & 3) {
    case SOXR_FLOAT32: return *(float *)sample;
    case SOXR_FLOAT64: return *(double *)sample;
    case SOXR_INT32: return *(int32_t *)sample / FULL_SCALE[SOXR_INT32];
    default: return *(int16_t *)sample / FULL_SCALE[SOXR_INT16];
    }
}

static soxr_t create(unsigned channels, const soxr_io_spec_t *io) {
    soxr_error_t error = "unset";
    soxr_t resampler = soxr_create(44100, 48000, channels, &error, io, NULL, NULL);
    assert(resampler && !error);
    return resampler;
}

static void every_layout_converts_with_its_scale(void) {
    for (int layouts = 0; layouts < 64; layouts++) {
        buffer in = allocate(layouts / 8, FRAMES / 10), out = allocate(layouts % 8, CONVERTED / 10);
        soxr_io_spec_t io = soxr_io_spec(in.type, out.type);
        soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
        size_t read, written;
        io.scale = layouts % 3 ? 1 : 0.5;
        for (size_t index = 0; index < 2 * FRAMES / 10; index++) put(&in, index / 2, index % 2, tone(index / 2, index % 2));
        assert(!soxr_oneshot(44100, 48000, 2, address(&in), FRAMES / 10, &read, address(&out), CONVERTED / 10, &written, &io, &quality, NULL));
        assert(read == FRAMES / 10 && written == CONVERTED / 10);
        for (size_t index = 200; index < 760; index++) {
            assert(fabs(get(&out, index / 2, index % 2) - io.scale * tone(index / 2 * 0.91875, index % 2)) < 1e-3);
        }
        free(in.planes[0]), free(in.planes[1]), free(out.planes[0]), free(out.planes[1]);
    }
}

/* As ffmpeg does: the channels come late, and the flush has no buffers at all. */
static void a_late_channel_count_and_a_flush(void) {
    soxr_t resampler = create(0, NULL);
    size_t read, written, flushed;
    assert(soxr_delay(resampler) == 0);
    assert(!soxr_set_error(resampler, soxr_set_num_channels(resampler, 1)));
    assert(!soxr_set_num_channels(resampler, 1) && soxr_set_num_channels(resampler, 2));
    assert(!soxr_process(resampler, input, FRAMES, &read, output, ROOM, &written) && read == FRAMES);
    assert(!soxr_process(resampler, NULL, 0, NULL, NULL, 0, NULL));
    assert(!soxr_process(resampler, input, 0, &read, output + written, ROOM - written, &flushed));
    assert(written + flushed == CONVERTED && soxr_delay(resampler) == 0);
    memcpy(expected, output, sizeof expected);
    for (size_t frame = 200; frame < CONVERTED - 200; frame++) assert(fabs(expected[frame] - tone(frame * 0.91875, 0)) < 1e-4);
    soxr_delete(resampler);
}

static void late_rates_and_a_last_block_in_place(void) {
    soxr_t resampler = soxr_create(0, 0, 1, NULL, NULL, NULL, NULL);
    size_t written;
    assert(!soxr_set_io_ratio(resampler, 44100.0 / 48000, 0));
    memcpy(output, input, sizeof input);
    assert(!soxr_process(resampler, output, ~(size_t)FRAMES, NULL, output, ROOM, &written));
    assert(written == CONVERTED && !memcmp(output, expected, sizeof expected));
    assert(soxr_set_io_ratio(resampler, 2, 0));
    soxr_delete(resampler);
}

static void all_input_is_kept_however_little_room_and_the_delay_counts_it(void) {
    soxr_t resampler = create(1, NULL);
    for (int stream = 0; stream < 2; stream++) {
        size_t total = 0, read, written;
        assert(!soxr_process(resampler, input, FRAMES, &read, output, 100, &total) && read == 92);
        for (size_t frames; read < FRAMES; read += frames, total += written) {
            assert(fabs(soxr_delay(resampler) + total - read / 0.91875) < 1e-6);
            frames = FRAMES - read < 1700 ? FRAMES - read : 1700;
            assert(!soxr_process(resampler, input + read, frames, NULL, output + total, 7, &written));
        }
        do {
            assert(lround(soxr_delay(resampler)) + total == CONVERTED);
            assert(!soxr_process(resampler, NULL, 0, NULL, output + total, 333, &written));
            total += written;
        } while (written);
        assert(total == CONVERTED && !memcmp(output, expected, sizeof expected));
        /* As PulseAudio does. */
        assert(!soxr_clear(resampler) && !soxr_set_io_ratio(resampler, 44100.0 / 48000, 0));
    }
    soxr_delete(resampler);
}

typedef struct {
    size_t next, fails_at;
} source;

static size_t supply(void *state, soxr_in_t *data, size_t wanted) {
    source *from = state;
    size_t frames = FRAMES - from->next < wanted ? FRAMES - from->next : wanted;
    assert(0 < wanted && wanted <= 50);
    if (from->next >= from->fails_at) return *data = NULL, 0;
    if (frames) *data = input + from->next;
    from->next += frames;
    return frames;
}

static void an_input_function_is_pulled_to_its_end_or_its_failure(void) {
    for (int fails = 0; fails < 2; fails++) {
        soxr_t resampler = create(1, NULL);
        source from = {0, fails ? 2000 : SIZE_MAX};
        size_t total = 0, written;
        assert(!soxr_set_input_fn(resampler, supply, &from, 50));
        do total += written = soxr_output(resampler, output + total, 700);
        while (written == 700);
        assert(fails ? soxr_error(resampler) && total < 2200 : !soxr_error(resampler) && total == CONVERTED);
        assert(!memcmp(output, expected, total * sizeof *output));
        soxr_delete(resampler);
    }
}

static void sixteen_bits_are_dithered_unless_told_and_clips_are_counted(void) {
    static int16_t shorts[FRAMES];
    for (int round = 0; round < 3; round++) {
        soxr_io_spec_t io = soxr_io_spec(SOXR_FLOAT32_I, SOXR_INT16_I);
        size_t written, loud = 0, clipped = 0;
        io.flags = round ? SOXR_NO_DITHER : SOXR_TPDF;
        io.scale = round < 2 ? 1e-6 : 4;
        soxr_t resampler = create(1, &io);
        assert(!soxr_process(resampler, input, FRAMES, NULL, shorts, 3000, &written) && written == 3000);
        for (size_t frame = 0; frame < written; frame++) {
            loud += shorts[frame] != 0;
            clipped += shorts[frame] == INT16_MAX || shorts[frame] == INT16_MIN;
        }
        assert(round == 0 ? loud > 100 && loud < 1500 : round == 1 ? loud == 0 : clipped > 1900);
        assert(*soxr_num_clips(resampler) == clipped);
        soxr_delete(resampler);
    }
}

/* Returns the frames between the last two upward zero crossings before `end`. */
static double period_before(size_t end) {
    double crossings[2];
    for (int found = 0; found < 2; end--) {
        if (output[end - 1] < 0 && output[end] >= 0) crossings[found++] = end - output[end] / (output[end] - output[end - 1]);
    }
    return crossings[0] - crossings[1];
}

static void a_variable_rate_slews_to_each_ratio(void) {
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, SOXR_VR);
    soxr_t resampler = soxr_create(32, 1, 1, NULL, NULL, &quality, NULL);
    static float endless[60000];
    size_t written;
    for (size_t frame = 0; frame < 60000; frame++) endless[frame] = (float)tone(frame / 10.0, 0);
    assert(!soxr_set_io_ratio(resampler, 2, 0));
    assert(!soxr_process(resampler, endless, 60000, NULL, output, 1000, &written) && written == 1000);
    assert(fabs(period_before(999) * 2 / (200 * M_PI) - 1) < 1e-3);
    assert(!soxr_set_io_ratio(resampler, 20, 1000));
    assert(!soxr_process(resampler, endless, 0, NULL, output, 1500, &written) && written == 1500);
    assert(period_before(500) > 1.5 * period_before(1499) && fabs(period_before(1499) * 20 / (200 * M_PI) - 1) < 1e-3);
    soxr_delete(resampler);
}

/* A program that follows a drifting clock gives the nominal rates, and steers to either side of them. */
static void a_variable_rate_follows_a_clock_that_is_a_little_fast(void) {
    const double ratios[] = {0.91875, 1, 48000.0 / 44100, 2};
    soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, SOXR_VR);
    for (size_t index = 0; index < sizeof ratios / sizeof *ratios; index++) {
        soxr_t resampler = soxr_create(ratios[index], 1, 1, NULL, NULL, &quality, NULL);
        size_t written, flushed;
        assert(!soxr_set_io_ratio(resampler, ratios[index] * 1.001, 0));
        assert(!soxr_process(resampler, input, FRAMES, NULL, output, ROOM, &written));
        assert(!soxr_process(resampler, NULL, 0, NULL, output, ROOM, &flushed));
        assert(fabs(written + flushed - FRAMES / (ratios[index] * 1.001)) < 1);
        soxr_delete(resampler);
    }
}

static void print_specs(void) {
    for (unsigned long recipe = 0; recipe < 0x80; recipe++) {
        soxr_quality_spec_t quality = soxr_quality_spec(recipe, SOXR_ROLLOFF_NONE | SOXR_VR);
        /* The highest bits are libsoxr's own, and so is the roll-off of its tenth recipe. */
        printf("%g %g %.6f %g %lx\n", quality.precision, quality.phase_response, quality.passband_end,
               quality.stopband_begin, (recipe & 15) == 10 ? 0 : quality.flags & 0x3F);
    }
    soxr_runtime_spec_t runtime = soxr_runtime_spec(3);
    printf("%u %u %u %u %lu\n", runtime.log2_min_dft_size, runtime.log2_large_dft_size, runtime.coef_size_kbytes,
           runtime.num_threads, runtime.flags);
    printf("%s %d\n", soxr_version(), !soxr_io_spec(8, 0).e);
}

int main(void) {
    for (size_t frame = 0; frame < FRAMES; frame++) input[frame] = (float)tone(frame, 0);
    every_layout_converts_with_its_scale();
    a_late_channel_count_and_a_flush();
    late_rates_and_a_last_block_in_place();
    all_input_is_kept_however_little_room_and_the_delay_counts_it();
    an_input_function_is_pulled_to_its_end_or_its_failure();
    sixteen_bits_are_dithered_unless_told_and_clips_are_counted();
    a_variable_rate_slews_to_each_ratio();
    a_variable_rate_follows_a_clock_that_is_a_little_fast();
    print_specs();
    return 0;
}
