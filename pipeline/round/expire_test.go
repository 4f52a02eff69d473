package round

import (
	"iter"
	"strings"
	"testing"

	"github.com/muster-dispatch/muster/algorithms/model"
	"github.com/muster-dispatch/muster/schemas"
)

// brokenBoard has no workers, and panics when asked for those near a task.
type brokenBoard struct{ model.Board }

func (brokenBoard) Roster() (int, iter.Seq[*model.Worker]) {
	return 0, func(func(*model.Worker) bool) {}
}

func (brokenBoard) WorkersSeen(*model.Task) iter.Seq[*model.Worker] { panic("a fault in the index") }

func TestTasksExpireThoughExplainingThemPanics(t *testing.T) {
	tasks := make([]*model.Task, 500) // enough for every core to take some
	for i := range tasks {
		tasks[i] = new(model.Task)
	}
	findings, err := findReasons(&model.Round{Settings: new(model.DefaultSettings()), Board: brokenBoard{}}, tasks)
	if err == nil || !strings.Contains(err.Error(), "a fault in the index") {
		t.Errorf("the error is %v", err)
	}
	if len(findings) != len(tasks) || findings[0].Reason != schemas.ReasonTooLate || !strings.Contains(findings[0].Detail, "failed to work out") {
		t.Errorf("got %d findings, starting %v", len(findings), findings[:min(1, len(findings))])
	}
}
