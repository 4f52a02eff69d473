package stream

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/segmentio/kafka-go"
)

const (
	// A failure that may pass by itself counts as a refusal once it has lasted longer than an election does.
	refusalPatience = 15 * time.Second
	// A refusal is forgotten when nothing has met it for this long, since the work may have moved to
	// another process. A caller that keeps trying meets it more often: a call gives up within 25 s.
	refusalMemory = 30 * time.Second
)

// ErrRefused means that Kafka will go on refusing a call until someone changes a right,
// a setting or a broker. The error's text says what to change.
var ErrRefused = errors.New("refused by Kafka")

// refusedError is a failure with its remedy.
type refusedError struct {
	cause  error
	remedy string
}

func (e refusedError) Error() string   { return e.cause.Error() + "; " + e.remedy }
func (e refusedError) Unwrap() []error { return []error{e.cause, ErrRefused} }

// access is one thing that the client asks of the cluster again and again.
type access struct {
	verb      verb
	topic     string
	partition int    // for reading and describing
	group     string // for joining
}

type verb string

const (
	reading    verb = "read"
	writing    verb = "write"
	describing verb = "describe"
	joining    verb = "join"
)

// Refusals lists what the cluster is refusing this client now, so that a process that
// waits and tries again does not look healthy meanwhile. The texts name no address.
func (k *Kafka) Refusals() []Finding { return k.failures.standing(time.Now()) }

// watch takes note of a call's outcome. It gives the error back, with its remedy if it is a refusal.
func (k *Kafka) watch(ctx context.Context, a access, err error) error {
	if ctx.Err() != nil || errors.Is(err, errClosed) {
		return err
	}
	if err == nil || ordinary(err) {
		if ended, ok := k.failures.clear(a, time.Now()); ok {
			k.logger.InfoContext(ctx, "Kafka no longer refuses", "reason", ended.Code, "subject", ended.Subject)
		}
		return err
	}
	finding, final := k.explain(a, err)
	refused, news := k.failures.add(a, finding, final, time.Now())
	if news {
		k.logger.ErrorContext(ctx, "Kafka refuses, and work is stalled until that is mended", slog.Any("", finding), "error", err)
	}
	if !refused {
		return err
	}
	return refusedError{err, finding.Remedy}
}

// ordinary reports whether an error is a healthy cluster's answer: to one caller's offset or record, or in a rebalance.
func ordinary(err error) bool {
	return slices.ContainsFunc([]error{
		ErrTrimmed, ErrTooLarge, errBeyondEnd, kafka.RebalanceInProgress, kafka.UnknownMemberId, kafka.IllegalGeneration,
	}, func(answer error) bool { return errors.Is(err, answer) })
}

// failures holds the accesses whose latest attempt failed. The zero value is ready to use.
type failures struct {
	mu         sync.Mutex
	runs       map[access]failureRun
	answeredAt time.Time // when any broker last answered
}

// failureRun is an unbroken run of failures of one access.
type failureRun struct {
	finding     Finding
	first, last time.Time
	refused     bool
}

// add records a failure, which is final if waiting cannot help. It reports whether
// the run now counts as a refusal, and whether that refusal is a new one.
func (f *failures) add(a access, finding Finding, final bool, now time.Time) (refused, news bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.forgetOld(now)
	run, known := f.runs[a]
	if !known {
		run.first = now
	}
	// A cluster that answers nothing at all is away, which Ping tells. Work is given up
	// meanwhile, and its failures would linger as refusals after the cluster was back.
	away := finding.Code == noAnswer && now.Sub(f.answeredAt) >= refusalPatience
	refused = final || now.Sub(run.first) >= refusalPatience && !away
	news = refused && !f.told(finding)
	if f.runs == nil {
		f.runs = map[access]failureRun{}
	}
	f.runs[a] = failureRun{finding, run.first, now, refused}
	return refused, news
}

// answered notes that a broker has answered, if only to name another. A process whose every access
// is to the one broker that it cannot reach has no other sign that the cluster is there.
func (f *failures) answered(now time.Time) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.answeredAt = now
}

// clear ends an access's run, and gives the refusal that this ends, if any.
func (f *failures) clear(a access, now time.Time) (ended Finding, ok bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.answeredAt = now
	run := f.runs[a]
	delete(f.runs, a)
	return run.finding, run.refused && !f.told(run.finding)
}

// told reports whether some access stands refused in this way. A topic's partitions make one refusal.
func (f *failures) told(finding Finding) bool {
	for _, run := range f.runs {
		if run.refused && run.finding == finding {
			return true
		}
	}
	return false
}

func (f *failures) forgetOld(now time.Time) {
	for a, run := range f.runs {
		if now.Sub(run.last) > refusalMemory {
			delete(f.runs, a)
		}
	}
}

func (f *failures) standing(now time.Time) []Finding {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.forgetOld(now)
	var list []Finding
	for _, run := range f.runs {
		if run.refused {
			list = append(list, run.finding)
		}
	}
	slices.SortFunc(list, func(a, b Finding) int { return cmp.Compare(a.String(), b.String()) })
	return slices.Compact(list)
}
