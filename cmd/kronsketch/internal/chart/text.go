package chart

import (
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

func style(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.From(plot.DefaultFont, size), Handler: plot.DefaultTextHandler}
}

// printable replaces what XML cannot hold, which a file's or an observable's name may have.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// textWidth measures each letter in the font that draws it.
func textWidth(text string, size vg.Length) (width vg.Length) {
	for _, letter := range text {
		width += glyphOf(letter).advance(size)
	}
	return width
}

// fitted leaves out the middle of a line that is wider than its room.
func fitted(line string, size, room vg.Length) string {
	const mostKept = 200 // No line has room for more letters at each end.
	letters := []rune(line)
	for kept := min(len(letters)/2, mostKept); textWidth(line, size) > room; kept-- {
		line = string(letters[:kept]) + "…" + string(letters[len(letters)-kept:])
	}
	return line
}

// fittedLabel makes a long label smaller, and only then shorter.
func fittedLabel(label string, room vg.Length) (shown string, size vg.Length) {
	const leastSize, step = 6, 0.5
	label = printable(label)
	size = labelSize
	for size > leastSize && textWidth(label, size) > room {
		size -= step
	}
	return fitted(label, size, room), size
}

// missingLetters returns, once each, the letters that no font can draw.
func missingLetters(texts []string) []rune {
	letters := []rune(printable(strings.Join(texts, " ")))
	missing := slices.DeleteFunc(letters, func(letter rune) bool { return !glyphOf(letter).isStandIn })
	slices.Sort(missing)
	return slices.Compact(missing)
}
