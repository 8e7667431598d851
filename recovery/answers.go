package recovery

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

func checkAnswer[T linalg.Scalar](answer T) error {
	if !num.Finite(answer) {
		return fmt.Errorf("the answer is %v, and must be a finite number", answer)
	}
	return nil
}

func checkAnswers[T linalg.Scalar](answers []T) error {
	for i, answer := range answers {
		if err := checkAnswer(answer); err != nil {
			return fmt.Errorf("query %d: %w", i, err)
		}
	}
	return nil
}

// unfilledWarning warns of a caller's list of answers that looks as if it was never filled in.
func unfilledWarning[T linalg.Scalar](answers []T) string {
	if len(answers) == 0 || slices.ContainsFunc(answers, func(answer T) bool { return answer != 0 }) {
		return ""
	}
	return fmt.Sprintf("all %d answers that were given are 0; were they filled in?", len(answers))
}
