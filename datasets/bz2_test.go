package datasets

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	encoder "github.com/dsnet/compress/bzip2"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
)

// compressBZ2 makes one stream of each text, in blocks of 100 kB.
func compressBZ2(t rapid.TB, texts ...[]byte) []byte {
	t.Helper()
	var out bytes.Buffer
	for _, text := range texts {
		w, err := encoder.NewWriter(&out, &encoder.WriterConfig{Level: 1})
		check.OK(t, err)
		_, err = w.Write(text)
		check.OK(t, err)
		check.OK(t, w.Close())
	}
	return out.Bytes()
}

func decodeBZ2(packed []byte, ahead int) ([]byte, error) {
	return io.ReadAll(newBZ2Reader(bytes.NewReader(packed), ahead))
}

func agreesWithStandardLibrary(t rapid.TB, packed []byte, ahead int) {
	t.Helper()
	want, wantErr := io.ReadAll(bzip2.NewReader(bytes.NewReader(packed)))
	got, err := decodeBZ2(packed, ahead)
	if (err == nil) != (wantErr == nil) || err == nil && !bytes.Equal(got, want) {
		t.Fatalf("got %d bytes and the error %v, want %d and %v", len(got), err, len(want), wantErr)
	}
}

// noise draws from the alphabet, and never one letter twice in a row.
func noise(n int, alphabet []byte) []byte {
	rng, text, at := rand.New(rand.NewPCG(1, 1)), make([]byte, n), 0
	for i := range text {
		at = (at + 1 + rng.IntN(len(alphabet)-1)) % len(alphabet)
		text[i] = alphabet[at]
	}
	return text
}

func TestLongRunsOfOneByte(t *testing.T) {
	// A count covers at most 255 or 259 bytes of a run, so these end near every place.
	length := rapid.OneOf(rapid.IntRange(1, 6), rapid.IntRange(250, 265), rapid.IntRange(1, 12_000))
	run := rapid.Custom(func(t *rapid.T) []byte {
		return bytes.Repeat([]byte{rapid.SampledFrom([]byte("\x00\x04a\xfb\xff")).Draw(t, "byte")}, length.Draw(t, "length"))
	})
	text := rapid.Map(rapid.SliceOfN(run, 0, 12), func(runs [][]byte) []byte { return bytes.Join(runs, nil) })
	check.Property(t, func(t *rapid.T) {
		texts := rapid.SliceOfN(text, 1, 3).Draw(t, "streams")
		packed, ahead := compressBZ2(t, texts...), rapid.IntRange(0, 3).Draw(t, "ahead")
		agreesWithStandardLibrary(t, packed, ahead)
		got, err := decodeBZ2(packed, ahead)
		check.OK(t, err)
		check.Equal(t, "the text", bytes.Equal(got, bytes.Join(texts, nil)), true)
	})
}

func TestManyBlocks(t *testing.T) {
	// The format lists a block's letters as a bitmap of 16 bits for each 16 codes.
	var spellsAMark []byte
	for code := range 48 {
		if 0x314159265359>>(47-code)&1 == 1 {
			spellsAMark = append(spellsAMark, byte(64+code))
		}
	}
	for name, alphabet := range map[string][]byte{"digits": []byte("0123456789: \n"), "a false mark": spellsAMark} {
		text := noise(350_000, alphabet)
		packed := compressBZ2(t, text, nil, text[:9])
		for _, ahead := range []int{0, 4} {
			got, err := decodeBZ2(packed, ahead)
			check.OK(t, err)
			check.Equal(t, name, string(got) == string(text)+string(text[:9]), true)
		}
	}
}

func TestDamagedBZ2IsNoticed(t *testing.T) {
	first := compressBZ2(t, []byte("1 1:0.5\n"))
	packed := slices.Concat(first, compressBZ2(t, []byte("-1 2:7\n")))
	for size := 1; size < len(packed); size++ {
		if _, err := decodeBZ2(packed[:size], 2); size != len(first) && !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Fatalf("cut to %d of %d bytes: %v", size, len(packed), err)
		}
	}
	for i := range packed {
		changed := bytes.Clone(packed)
		changed[i] ^= 1 << (i % 8)
		agreesWithStandardLibrary(t, changed, 2)
	}
	_, err := decodeBZ2(append(packed, "other data"...), 2)
	check.Fails(t, err, "other data follows")
	_, err = decodeBZ2([]byte("BZh9"+strings.Repeat("x", 4<<20)), 2)
	check.Fails(t, err, "no block")
}

func TestWholeBlocksComeBeforeTheInputsError(t *testing.T) {
	text, broken := noise(250_000, []byte("abcdef")), errors.New("the line is down")
	packed := compressBZ2(t, text)
	got, err := io.ReadAll(newBZ2Reader(bufio.NewReader(
		io.MultiReader(bytes.NewReader(packed[:len(packed)-100]), iotest.ErrReader(broken))), 4))
	check.Equal(t, "the error", err, broken)
	check.Equal(t, "two of three blocks", len(got) > 190_000 && bytes.HasPrefix(text, got), true)
}
