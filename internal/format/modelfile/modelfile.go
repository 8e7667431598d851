// Package modelfile reads model files: TOML with the sites and rows of coupling, operator and sites.
// They extend the lattice files of XDiag (Wietek and others).
package modelfile

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// MaxBytes is the size of the largest model file.
const MaxBytes = 16 << 20

// The keys of a model file.
const (
	keySites        = "Sites"
	keyInteractions = "Interactions"
	keyCoordinates  = "Coordinates"
	keyParameters   = "Parameters"
	keyCell         = "Cell"
)

var keys = []string{keySites, keyInteractions, keyCoordinates, keyParameters, keyCell}

var opening = regexp.MustCompile(`(?i)^\s*["']?interactions?["']?\s*=\s*\[`)

// Is reports whether a text is meant as a model file.
func Is(text string) bool {
	for line := range strings.Lines(text[:min(len(text), MaxBytes)]) {
		if strings.Contains(line, "=") && opening.MatchString(line) {
			return true
		}
	}
	return false
}

// File is a model file whose named couplings have no values yet.
type File struct {
	sites       []*sites.Site // It is nil if the file names none.
	coordinates int           // The file places so many sites.
	positions   [][]float64   // It is nil unless each of those places is the same count of numbers.
	vectors     [][]float64   // They are nil unless the file is a unit cell.
	parameters  map[string]complex128
	rows        []row
	notes       textfile.Notes
}

// table is a TOML table, whose values have whatever type the user wrote.
type table = map[string]any

// Parse reads the text of a model file.
func Parse(text string) (*File, error) {
	if len(text) > MaxBytes {
		return nil, fmt.Errorf("a model file may have %d MiB", MaxBytes>>20)
	}
	var document table
	if err := toml.Unmarshal([]byte(text), &document); err != nil {
		if syntax, hasPlace := errors.AsType[*toml.DecodeError](err); hasPlace {
			line, _ := syntax.Position()
			return nil, textfile.Errorf(line, "%s", strings.Replace(syntax.Error(), "toml: ", "this is not TOML: ", 1))
		}
		return nil, err
	}
	unwrapSum(document)
	f := new(File)
	if err := f.checkKeys(document); err != nil {
		return nil, err
	}
	for _, section := range []struct {
		key  string
		read func(value any) error
	}{{keySites, f.readSites}, {keyCoordinates, f.readCoordinates}, {keyCell, f.readCell}} {
		if value := document[section.key]; value != nil {
			if err := section.read(value); err != nil {
				return nil, fmt.Errorf("%s: %w", section.key, err)
			}
		}
	}
	if err := f.readParameters(document[keyParameters]); err != nil {
		return nil, fmt.Errorf("[%s]: %w", keyParameters, err)
	}
	return f, f.readRows(document[keyInteractions])
}

// checkKeys makes sure that nothing meant for the model is ignored: a misspelt key, one that
// has slipped into a table by standing below its heading, or a value outside [Parameters].
func (f *File) checkKeys(document table) error {
	for _, key := range slices.Sorted(maps.Keys(document)) {
		meant := meantKey(key)
		if meant != "" && meant != key {
			return fmt.Errorf("the key %s must be spelt %s", textfile.Excerpt(key), meant)
		}
		if inner, isTable := document[key].(table); isTable {
			if strayed := strayedKey(inner); strayed != "" {
				return fmt.Errorf("%s stands below the heading of the table %s, which makes it part of that; "+
					"move it above every heading", strayed, textfile.Excerpt(key))
			}
		} else if meant == "" && key != "Symmetries" {
			if err := f.skipKey(key, document[key]); err != nil {
				return err
			}
		}
	}
	if document[keyInteractions] == nil {
		return fmt.Errorf("the file has no %s", keyInteractions)
	}
	return nil
}

var remarkKey = regexp.MustCompile(`^(?i:title|name|description|comment|note|author|date|version|source|reference)s?$`)

// skipKey passes over a remark, or a list of rows such as a second group of symmetries.
// Any other key, such as Spin, may be meant to change the model.
func (f *File) skipKey(key string, value any) error {
	entries, _ := value.([]any)
	isRow := func(entry any) bool {
		_, isList := entry.([]any)
		return isList
	}
	if !remarkKey.MatchString(key) && !slices.ContainsFunc(entries, isRow) {
		return fmt.Errorf("the key %s is not known; spins belong in %s and couplings in the table [%s], "+
			"and # makes the line a comment", textfile.Excerpt(key), keySites, keyParameters)
	}
	f.notes.Warnf("the key %s is ignored", textfile.Excerpt(key))
	return nil
}

// meantKey returns the key that a word resembles, or "".
func meantKey(word string) string {
	for _, key := range keys {
		if strings.EqualFold(word, key) || strings.EqualFold(word+"s", key) {
			return key
		}
	}
	return ""
}

// strayedKey returns the sites, interactions or cell within a table, or "".
func strayedKey(t table) string {
	for _, key := range slices.Sorted(maps.Keys(t)) {
		if meant := meantKey(key); meant == keySites || meant == keyInteractions || key == keyCell {
			return key
		}
		if inner, isTable := t[key].(table); isTable && strayedKey(inner) != "" {
			return strayedKey(inner)
		}
	}
	return ""
}

func (f *File) readSites(value any) error {
	entries, isList := value.([]any)
	if _, isCount := value.(int64); isCount {
		return errors.New(`it lists the kinds of the sites, as in ["1", "electron"], and does not count them`)
	}
	if !isList {
		entries = []any{value}
	}
	if len(entries) == 0 || len(entries) > sites.MaxSites {
		return fmt.Errorf("it needs from 1 to %d entries, not %d", sites.MaxSites, len(entries))
	}
	kinds := map[string]*sites.Site{}
	for i, entry := range entries {
		name := fmt.Sprint(entry)
		if kinds[name] == nil {
			kind, err := sites.Parse(name)
			if err != nil {
				return fmt.Errorf("site %d: %w", i, err)
			}
			kinds[name] = kind
		}
		f.sites = append(f.sites, kinds[name])
	}
	return nil
}

func (f *File) readCoordinates(value any) error {
	places, isList := value.([]any)
	if !isList {
		return errors.New("it must be a list with an entry for each site")
	}
	f.coordinates = len(places)
	f.positions = positionsOf(places)
	if len(f.sites) > 1 && len(places) != len(f.sites) {
		return fmt.Errorf("it places %d sites, and %s lists %d", len(places), keySites, len(f.sites))
	}
	return nil
}

// positionsOf reads points that all have one, two or three coordinates. It returns nil for anything else.
func positionsOf(places []any) (positions [][]float64) {
	for _, place := range places {
		entries, isList := place.([]any)
		if !isList {
			entries = []any{place}
		}
		var point []float64
		for _, entry := range entries {
			coordinate, isNumber := realOf(entry)
			if !isNumber {
				return nil
			}
			point = append(point, coordinate)
		}
		positions = append(positions, point)
		if len(point) < 1 || len(point) > 3 || len(point) != len(positions[0]) {
			return nil
		}
	}
	return positions
}

func (f *File) readParameters(value any) error {
	f.parameters = map[string]complex128{}
	if value == nil {
		return nil
	}
	entries, isTable := value.(table)
	if !isTable {
		return errors.New("it must be a table with lines such as J = 1.5")
	}
	for _, name := range slices.Sorted(maps.Keys(entries)) {
		if meantKey(name) == keyCoordinates {
			return fmt.Errorf("%s stands below the heading, which makes it a parameter; move it above", name)
		}
		number, isNumber := complexOf(entries[name])
		if !isNumber {
			return fmt.Errorf("%s must be a finite number or [re, im], not %s",
				textfile.Excerpt(name), quote(entries[name]))
		}
		f.parameters[name] = number
	}
	return nil
}

// complexOf reads a finite number, a fraction in quotes, or a pair of real and imaginary part.
func complexOf(value any) (number complex128, ok bool) {
	pair, isList := value.([]any)
	if !isList {
		pair = []any{value, 0.0}
	}
	if len(pair) != 2 {
		return 0, false
	}
	re, hasReal := realOf(pair[0])
	im, hasImaginary := realOf(pair[1])
	return complex(re, im), hasReal && hasImaginary
}

func realOf(value any) (number float64, ok bool) {
	switch v := value.(type) {
	case int64:
		return float64(v), true
	case float64:
		return v, num.Finite(v)
	case string:
		return sites.ParseFraction(v)
	}
	return 0, false
}

// quote writes the start of a value about as the file has it.
func quote(value any) string {
	const mostEntries = 12
	switch v := value.(type) {
	case string:
		return textfile.Excerpt(v)
	case table:
		return "a table"
	case []any:
		var parts []string
		for _, entry := range v[:min(len(v), mostEntries)] {
			parts = append(parts, quote(entry))
		}
		if len(v) > mostEntries {
			parts = append(parts, "…")
		}
		return "[" + strings.Join(parts, ", ") + "]"
	}
	return fmt.Sprint(value)
}
