/* Converts raw interleaved floats from standard input to standard output.
 *
 *     cc convert.c $(pkg-config --cflags --libs resinc) -o convert
 *     ./convert 44100 48000 2 < in.f32 > out.f32
 */
#include <resinc.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

enum { BLOCK_FRAMES = 4096 };

static void require(int holds, const char *otherwise) {
    if (!holds) {
        fprintf(stderr, "convert: %s\n", otherwise);
        exit(1);
    }
}

static void check(resinc_error error) { require(error == RESINC_OK, resinc_message(error)); }

int main(int count, char **arguments) {
    require(count == 4, "give FROM_HZ TO_HZ CHANNELS");
#ifdef _WIN32
    /* Windows would otherwise take the samples for text. */
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif
    resinc_setup setup = resinc_default_setup(atoi(arguments[1]), atoi(arguments[2]), atoi(arguments[3]));
    setup.quality = RESINC_MASTER;
    resinc *resampler;
    check(resinc_new_fixed(&setup, &resampler));

    /* With this much room, every call reads its whole block. */
    size_t room, frames, read, written, frame_bytes = setup.channels * sizeof(float);
    check(resinc_max_output_frames(resampler, BLOCK_FRAMES, &room));
    void *input = malloc(BLOCK_FRAMES * frame_bytes), *output = malloc(room * frame_bytes);
    require(input && output, "out of memory");

    do {
        frames = fread(input, frame_bytes, BLOCK_FRAMES, stdin);
        if (frames > 0) {
            check(resinc_process(resampler, input, frames, &read, output, room, &written));
        } else {
            /* The filters still hold the end of the sound. */
            check(resinc_finish(resampler, output, room, &written));
        }
        require(fwrite(output, frame_bytes, written, stdout) == written, "cannot write");
    } while (frames > 0 || written > 0);
    require(!ferror(stdin), "cannot read");
    require(fflush(stdout) == 0, "cannot write");

    resinc_free(resampler);
    free(input);
    free(output);
    return 0;
}
