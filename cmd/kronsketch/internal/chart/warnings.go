package chart

import (
	"fmt"
	"slices"
)

// Warnings says what [Figure.Render] cannot show of the figure's text.
func (f Figure) Warnings(name string) (warnings []string) {
	const mostLettersListed = 20
	if shortened := f.shortenedLabels(); len(shortened) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s leaves out the middle of labels that are too long: %q%s",
			name, shortened[0], andMore(len(shortened)-1)))
	}
	missing := missingLetters(f.texts())
	if len(missing) > 0 && formatOf(name) != formatSVG {
		listed := missing[:min(len(missing), mostLettersListed)]
		warnings = append(warnings, fmt.Sprintf(
			"%s shows %c for the letters %q%s, which its fonts lack; an .svg plot keeps them",
			name, standIn, string(listed), andMore(len(missing)-len(listed))))
	}
	return warnings
}

func (f Figure) shortenedLabels() (labels []string) {
	for _, panel := range f.Panels {
		shown, _ := fittedLabel(panel.Label, f.labelRoom())
		if shown != printable(panel.Label) {
			labels = append(labels, panel.Label)
		}
	}
	return labels
}

// texts returns all the words in the figure.
func (f Figure) texts() []string {
	texts := slices.Concat(f.Caption, f.Legend, []string{f.XLabel})
	for _, panel := range f.Panels {
		texts = append(texts, panel.Title, panel.Label)
	}
	return texts
}

func andMore(count int) string {
	if count == 0 {
		return ""
	}
	return fmt.Sprintf(" and %d more", count)
}
