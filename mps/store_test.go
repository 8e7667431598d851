package mps_test

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

func TestSaveAndLoad(t *testing.T) { check.Fields(t, testStore[float64], testStore[complex128]) }

func testStore[T linalg.Scalar](t *testing.T) {
	rng, name := check.Rand(1), filepath.Join(t.TempDir(), "chain.npz")
	for _, list := range siteLists {
		state := check.Must(check.State[T](rng, list[0], 3, 1).Scale(mps.Scaled[T]{Fraction: 1, Exponent: 5000}))
		check.OK(t, state.Save(name))
		if got := check.Must(mps.LoadState[T](name)); !reflect.DeepEqual(got, state) {
			t.Errorf("the state came back as %v", got)
		}
		_, err := mps.LoadOperator[T](name)
		check.Fails(t, err, "holds a state")
		operator := check.Operator[T](rng, list[0], list[1], 2, 1)
		check.OK(t, operator.Save(name))
		if got := check.Must(mps.LoadOperator[T](name)); !reflect.DeepEqual(got, operator) {
			t.Errorf("the operator came back as %v", got)
		}
	}
}

// The file holds 8·(|00⟩ + 2|11⟩), and was written by NumPy from the documented layout.
const versionOne = "testdata/state_v1.npz"

func TestFormatVersionOneStillOpens(t *testing.T) {
	got := check.Must(check.Must(mps.LoadState[complex128](versionOne)).Amplitudes())
	check.Close(t, "amplitudes", linalg.FromVector(got), linalg.FromVector([]complex128{8, 0, 0, 16}), 0)
}

// rewritten returns the version 1 file with some text of one array replaced, and right checksums.
func rewritten(array, old, replacement string) []byte {
	var out bytes.Buffer
	raw := check.Must(os.ReadFile(versionOne))
	writer := zip.NewWriter(&out)
	for _, file := range check.Must(zip.NewReader(bytes.NewReader(raw), int64(len(raw)))).File {
		content := string(check.Must(io.ReadAll(check.Must(file.Open()))))
		if file.Name == array+".npy" {
			content = strings.Replace(content, old, replacement, 1)
		}
		check.Must(io.WriteString(check.Must(writer.Create(file.Name)), content))
	}
	check.Must(0, writer.Close())
	return out.Bytes()
}

func loadBytes(t *testing.T, content []byte) (mps.State[float64], error) {
	name := filepath.Join(t.TempDir(), "state.npz")
	check.OK(t, os.WriteFile(name, content, 0o600))
	return mps.LoadState[float64](name)
}

func TestDamagedFiles(t *testing.T) {
	whole := check.Must(os.ReadFile(versionOne))
	for phrase, content := range map[string][]byte{
		"not a .npz":   whole[:len(whole)/2],
		"checksum":     bytes.Replace(whole, []byte("\xf0\x3f"), []byte("\xf1\x3f"), 1),
		"newer":        rewritten("kronsketch_mps_version", "\n\x01", "\n\x02"),
		"promises":     rewritten("core_0", "(4,), }          ", "(40000000000,), }"),
		"<f4":          rewritten("core_0", "<f8", "<f4"),
		"core 0 has 4": rewritten("bond_dims", "\x02\x00\x00", "\x03\x00\x00"),
		"infinity":     rewritten("core_0", "\xf0\x3f", "\xf0\x7f"),
	} {
		_, err := loadBytes(t, content)
		check.Fails(t, err, phrase)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add("core_0", "'shape'", "'shapes'")
	f.Add("bond_dims", "(3,)", "()")
	f.Add("row_dims", "{", "}")
	f.Fuzz(func(t *testing.T, array, old, replacement string) {
		if state, err := loadBytes(t, rewritten(array, old, replacement)); err == nil {
			_, err := state.Norm()
			check.OK(t, err)
		}
	})
}
