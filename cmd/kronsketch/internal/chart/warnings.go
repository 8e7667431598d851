package chart

import (
	"fmt"
	"slices"
)

// Warnings says what [Figure.Render] cannot show of the figure's text.
func (f Figure) Warnings(name string) (warnings []string) {
	const mostLettersListed = 20
	texts := slices.Concat(f.Caption, f.Legend, []string{f.XLabel})
	var shortened []string
	for _, panel := range f.Panels {
		texts = append(texts, panel.Title, panel.Label)
		if shown, _ := fittedLabel(panel.Label, f.labelRoom()); shown != printable(panel.Label) {
			shortened = append(shortened, panel.Label)
		}
	}
	if len(shortened) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s leaves out the middle of labels that are too long: %q%s",
			name, shortened[0], andMore(len(shortened)-1)))
	}
	missing := missingLetters(texts)
	if len(missing) > 0 && formatOf(name) != formatSVG {
		listed := missing[:min(len(missing), mostLettersListed)]
		warnings = append(warnings, fmt.Sprintf(
			"%s shows %c for the letters %q%s, which its fonts lack; an .svg plot keeps them",
			name, standIn, string(listed), andMore(len(missing)-len(listed))))
	}
	return warnings
}

func andMore(count int) string {
	if count == 0 {
		return ""
	}
	return fmt.Sprintf(" and %d more", count)
}
