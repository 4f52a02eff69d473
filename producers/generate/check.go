package generate

import (
	"fmt"
	"math"
	"strconv"
	"time"
)

// Bounds on parameters. They keep every event valid.
const (
	maxCount      = 1_000_000_000
	maxSkillKinds = 100_000
	maxSkills     = 512
	maxAmount     = 1e6
	maxKm         = 10_000
	maxMinutes    = 7 * 24 * 60
	maxSpan       = 366 * 24 * time.Hour
)

// The checks name a parameter as its flag does. Each is false for NaN.

func checkNumber[N int | float64](name string, value, least, most N) error {
	if value >= least && value <= most {
		return nil
	}
	return fmt.Errorf("%s is %s; it must be from %s to %s", name, plain(value), plain(least), plain(most))
}

func checkDuration(name string, value, least, most time.Duration) error {
	if value >= least && value <= most {
		return nil
	}
	return fmt.Errorf("%s is %v; it must be from %v to %v", name, value, least, most)
}

func checkRange(name string, r Range, least, most float64) error {
	if r.Min >= least && r.Min <= r.Max && r.Max <= most {
		return nil
	}
	return fmt.Errorf("%s is %v; it must run upwards, within %v", name, r, Range{least, most})
}

func checkWholeRange(name string, r Range, most int) error {
	if r.Min != math.Trunc(r.Min) || r.Max != math.Trunc(r.Max) {
		return fmt.Errorf("%s is %v; it takes whole numbers", name, r)
	}
	return checkRange(name, r, 0, float64(most))
}

func checkSize(tasks, workers int) error {
	if err := checkNumber("tasks", tasks, 0, maxCount); err != nil {
		return err
	}
	return checkNumber("workers", workers, 0, maxCount)
}

func plain[N int | float64](n N) string { return strconv.FormatFloat(float64(n), 'f', -1, 64) }
