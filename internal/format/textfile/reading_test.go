package textfile_test

import (
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

func scanAll(r io.Reader) (lines []textfile.Line, err error) {
	scanner := textfile.NewScanner(r)
	for scanner.Scan() {
		lines = append(lines, scanner.Line)
	}
	return lines, scanner.Err()
}

func TestErrorsOfAnyLanguageAreNoComments(t *testing.T) {
	for _, value := range []string{
		"#VALUE!", "#WERT!", "#NV", "#N/A", "#DIV/0!", "#¡VALOR!", "#¿NOMBRE?", "#NOM?", "#N/B", "#ЗНАЧ!", "#Н/Д",
		"#\xc7\xcd\xc0\xd7!", "#YOK", "#HIÁNYZIK", "#SPILL!", "#値!", "1.#INF", "-1.#IND00", "1.#QNAN", "1.#J",
	} {
		for _, row := range []string{"@", "@;Z0 Z1", "@ Z0 Z1", "0,1,@", "1\t@\t2", `"@","2"`, "2 @ 3"} {
			text := "1\n" + strings.Replace(row, "@", value, 1) + "\n"
			_, readErr := textfile.Read(strings.NewReader(text))
			_, scanErr := scanAll(strings.NewReader(text))
			isKept := strings.HasPrefix(row, `"`) && value[0] != '#' // The reader then refuses the cell.
			if !isKept && (readErr == nil || scanErr == nil || !strings.HasPrefix(readErr.Error(), "line 2")) {
				t.Errorf("%q gave %v and %v", text, readErr, scanErr)
			}
		}
	}
	_, err := textfile.Read(strings.NewReader("######;Z0 Z1"))
	check.Fails(t, err, "spreadsheet")
}

func TestCommentsAreCut(t *testing.T) {
	for text, want := range map[string]string{
		"1 2 #note": "1 2", "1.5#note": "1.5", "1 // 2": "1", "% 1": "", "#####": "", "#ZX,0.5": "", "#Z0/2": "",
		"#!/bin/sh": "", "#TODO": "", "#WHY? nobody knows": "", `"# a, b",,`: "",
		`"run #1",2`: `"run #1",2`, "http://a,2": "http://a,2",
	} {
		if lines, err := scanAll(strings.NewReader(text)); err != nil || lines[0].Text != want {
			t.Errorf("%q gave %v, %v", text, lines, err)
		}
	}
}

func TestDelimiter(t *testing.T) {
	for rows, want := range map[string]byte{
		"1,2": ',', "1, 2": ',', "1,5;2,5": ';', "1,5 2,5": ' ', "1,5\t2": '\t', "1\t2 3": ' ', "1,\t2": ',', "1|2": '|',
		"1,5;": ';', "run 1,5": ',', "0,1.5,a;b": ',', "0 1\n1 2 0,5": ' ', "0 1 {'a': 1, 'b': 2}": ' ',
		"1.5": textfile.OneColumn, `"1,5"`: textfile.OneColumn, "1 + 2j": textfile.OneColumn,
	} {
		if got := textfile.Delimiter(strings.Split(rows, "\n"), textfile.IsNumber); got != want {
			t.Errorf("%q gave %q, not %q", rows, got, want)
		}
	}
}

func TestLinesAreTheSameHoweverTheyArrive(t *testing.T) {
	long := strings.Repeat("1,", 100_000)
	text := "a\r\nb\rc\n\r\n" + long + "\r\nd"
	for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
		var texts []string
		var numbers []int
		for _, line := range check.Must(scanAll(r)) {
			texts, numbers = append(texts, line.Text), append(numbers, line.Number)
		}
		if !slices.Equal(texts, []string{"a", "b", "c", long, "d"}) || !slices.Equal(numbers, []int{1, 2, 3, 5, 6}) {
			t.Errorf("got the lines %v: %.20q", numbers, texts)
		}
	}
}

// endlessRow is a line of cells that never ends.
type endlessRow struct{}

var cells = strings.Repeat("1,", 1<<15)

func (endlessRow) Read(p []byte) (int, error) { return copy(p, cells), nil }

func TestNoPartOfAnOverlongLineIsRead(t *testing.T) {
	scanner := textfile.NewScanner(endlessRow{})
	for range 2 {
		if scanner.Scan() {
			t.Fatalf("got a line of %d bytes", len(scanner.Line.Text))
		}
	}
	check.Fails(t, scanner.Err(), "line 1", "256 MiB")
}

func TestNoPartOfALineCutByAFailureIsRead(t *testing.T) {
	lines, err := scanAll(io.MultiReader(strings.NewReader("1,2\n3,4"), iotest.ErrReader(io.ErrClosedPipe)))
	if len(lines) != 1 || err == nil {
		t.Errorf("got %v, %v", lines, err)
	}
}
