package matrixfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestOnlyTheValuesOfAFrameAreRead(t *testing.T) {
	want := check.Must(linalg.FromRowMajor(3, 2, []complex128{1.5, 0.5, 0.5, 2.5, 1, 1}))
	for _, c := range [][2]string{
		{"id,a,b\n0,1.5,0.5\n1,0.5,2.5\n2,1.0,1.0", "rows' names"},
		{"Sample No.;a;b\n17;1,5;0,5\n4;0,5;2,5\n9;1;1", "rows' names"},
		{"a,b,index\n1.5,0.5,0\n0.5,2.5,1\n1,1,2", "column 3"},
		{",Unnamed: 0,a,b\n0,0,1.5,0.5\n1,1,0.5,2.5\n2,2,1,1", "column 2"},
		{"id,0,1\n0,1.5,0.5\n1,0.5,2.5\n2,1,1", "rows' names"},
		{"id   a    b\n0  1.5  0.5\n1  0.5  2.5\n2  1.0  1.0", "rows' names"},
		{"# id a b\n0 1.5 0.5\n1 0.5 2.5\n2 1 1", "rows' names"},
		{"\"a\" \"b\"\n\"1\" 1.5 0.5\n\"2\" 0.5 2.5\n\"3\" 1 1", "rows' names"},
		{"a,b\n0,1.5,0.5\n1,0.5,2.5\n2,1,1", "rows' names"},
		{"date,a,b\n2026-12-21,1.5,0.5\n2026-12-22,0.5,2.5\n2026-12-23,1,1", "rows' names"},
		{"0,1\n1.5,0.5\n0.5,2.5\n1.0,1.0", "as a header"},
		{"Id,NO\n1.5,0.5\n0.5,2.5\n1,1", "as a header"},
		{"| a | b |\n|---|---|\n| 1.5 | 0.5 |\n| 0.5 | 2.5 |\n| 1 | 1 |", "as a header"},
		{"2026-12-23\n1.5 0.5\n0.5 2.5\n-----\n1 1", "as a rule"},
	} {
		for _, streaming := range []bool{false, true} {
			got, warnings, err := read(onDisk(t, c[0]), streaming)
			if err != nil || !strings.Contains(strings.Join(warnings, "\n"), c[1]) {
				t.Errorf("%q gave %q, %v", c[0], warnings, err)
				continue
			}
			check.Close(t, fmt.Sprintf("%q", c[0]), got, want, 0)
		}
	}
}

func TestDoubtfulTables(t *testing.T) {
	for _, c := range [][2]string{
		{"x,a\n1,1.5\n2,0.5\n3,1", "first column counts the rows"},
		{"2 2\n1.5 1\n3 4", "could count the rows"},
		{"0,1,2,3\n1,0,1,2\n2,1,0,1\n3,2,1,0", "is read as a row"},
		{"Messwert\n1,5\n2,25", "decimal marks"},
	} {
		if _, warnings, err := read(strings.NewReader(c[0]), false); !strings.Contains(strings.Join(warnings, "\n"), c[1]) {
			t.Errorf("%q gave %q, %v", c[0], warnings, err)
		}
	}
	for _, c := range [][2]string{
		{"2.0 0.5\n0.5 1.#INF", "line 2: an entry is \"1.#INF\""},
		{"3 2\n1.5 0.5\n0.5 2.5\n1.0 1.0", "could count the rows"},
		{"4 4 3\n1 1 0.5\n2 2 1.5\n3 4 2.5", "could count the rows"},
		{"     a    b\n0  1.5  0.5\n1  0.5  2.5\n2  1.0  1.0", "line 1: \"a    b\" could be a title"},
		{"a,1.5,0.5\nb,0.5,2.5\nTotal,2,3", "line 3: the row \"Total\" seems to sum up"},
		{"0,1,2\n4,0,1\n0,4,1\n1,1,4", "could be a header"},
		{"1.5\n--\n2.5", "line 2"},
		{"1,5;2\n#WERT!;3\n4;5", "spreadsheet"},
		{"a,b\n,1\n,2", "empty"},
		{market + "array real general\n2 1\n#NV\n1\n2", "spreadsheet"},
	} {
		_, _, err := read(strings.NewReader(c[0]), false)
		check.Fails(t, err, c[1])
	}
}

func TestRepeatedTruthsAreOne(t *testing.T) {
	want := check.Must(linalg.FromRowMajor(2, 3, []complex128{1, 0, 0, 1, 0, 0}))
	for format, arrays := range map[string][]string{
		"coo": {"row", indices(0, 1, 0, 0), "col", indices(0, 0, 0, 0)},
		"csr": {"indptr", indices(0, 3, 4), "indices", indices(0, 0, 0, 0)},
		"csc": {"indptr", indices(0, 4, 4, 4), "indices", indices(0, 1, 0, 0)},
	} {
		file := archive(append(arrays, "format", array("|S3", "False", "", []byte(format)), "shape", indices(2, 3),
			"data", array("|b1", "False", "4,", []bool{false, true, true, true}))...)
		got, _, err := read(strings.NewReader(file), false)
		check.OK(t, err)
		check.Close(t, format, got, want, 0)
	}
}
