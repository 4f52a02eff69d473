package subscriber_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/muster-dispatch/muster/consumers/subscriber"
	"github.com/muster-dispatch/muster/internal/testmarket"
	"github.com/muster-dispatch/muster/pipeline/stream"
	"github.com/muster-dispatch/muster/schemas"
)

func decisions(n int) []schemas.Decision {
	all := make([]schemas.Decision, n)
	for i := range all {
		all[i] = testmarket.Assigned(i, fmt.Sprint("t", i), "w")
	}
	return all
}

func ids(messages []subscriber.Message) (ids []string) {
	for _, m := range messages {
		ids = append(ids, m.Decision.ID)
	}
	return ids
}

func TestEachDecisionOnceWhateverIsRepeated(t *testing.T) {
	m := testmarket.Start(t)
	random, all := rand.New(rand.NewPCG(1, 2)), decisions(200)
	var want []string
	for len(want) < len(all) { // each writer resumes at or before the end, and may stop short of it
		from := max(0, len(want)-random.IntN(12))
		to := min(len(all), from+1+random.IntN(15))
		m.Decide(all[from:to]...)
		for len(want) < to {
			want = append(want, all[len(want)].ID)
		}
	}
	for _, limit := range []int{1, 7, 1000} {
		var got []string
		for text := ""; ; {
			at, err := subscriber.ParseCursor(text)
			if err != nil {
				t.Fatal(err)
			}
			page, next, err := subscriber.New(m.Log, m.Market).Read(t.Context(), at, limit, 0)
			if err != nil || len(page) > limit {
				t.Fatalf("limit %d: %d decisions, %v", limit, len(page), err)
			}
			if len(page) == 0 {
				break
			}
			got, text = append(got, ids(page)...), next.String()
		}
		if !slices.Equal(got, want) {
			t.Errorf("limit %d: got %v, want %v", limit, got, want)
		}
	}
}

func TestFollowFromTheEndSkipsOldRepeats(t *testing.T) {
	m, all := testmarket.Start(t), decisions(8)
	s, err := subscriber.Dial(t.Context(), m.Config().Brokers, m.Market)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	m.Decide(all[:5]...)
	end, err := s.End(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	m.Decide(all[2:6]...)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var got []subscriber.Message
	for message, err := range s.Follow(ctx, end) {
		if err != nil {
			t.Fatal(err)
		}
		switch got = append(got, message); len(got) {
		case 1:
			m.Decide(all[6:]...)
		case 3:
			cancel()
		}
	}
	if want := []string{all[5].ID, all[6].ID, all[7].ID}; !slices.Equal(ids(got), want) {
		t.Errorf("got %v, want %v", ids(got), want)
	}
}

func TestAnUnreadableRecordIsReportedAndPassed(t *testing.T) {
	m, all := testmarket.Start(t), decisions(2)
	m.Decide(all[0])
	m.Append(m.Topics.Assignments, stream.Record{Value: []byte("junk")})
	m.Decide(all[1])
	var story []string
	for message, err := range subscriber.New(m.Log, m.Market).Follow(t.Context(), subscriber.Cursor{}) {
		if bad, ok := errors.AsType[*subscriber.UnreadableError](err); ok {
			story = append(story, fmt.Sprintf("%s at %d", bad.Value, bad.Offset))
		} else {
			story = append(story, message.Decision.ID)
		}
		if len(story) == 3 {
			break
		}
	}
	if want := []string{all[0].ID, "junk at 1", all[1].ID}; !slices.Equal(story, want) {
		t.Errorf("got %v, want %v", story, want)
	}
}

func TestSince(t *testing.T) {
	m, all := testmarket.Start(t), decisions(9)
	m.Decide(all...)
	epoch := time.Unix(2e9, 0)
	s := subscriber.New(testmarket.Aged{Log: &testmarket.Hesitant{Log: m.Log}, Epoch: epoch}, m.Market)
	for skip := range len(all) + 1 {
		at, err := s.Since(t.Context(), epoch.Add(time.Duration(skip)*time.Minute))
		if err != nil || at.Offset() != int64(skip) {
			t.Errorf("minute %d: offset %d, %v", skip, at.Offset(), err)
		}
	}
}

func TestEmptyFetchesAreNotTheEnd(t *testing.T) {
	m, all := testmarket.Start(t), decisions(4)
	m.Decide(all...)
	s := subscriber.New(&testmarket.Hesitant{Log: m.Log}, m.Market)
	page, last, err := s.Read(t.Context(), subscriber.Cursor{}, 10, 0)
	if err != nil || len(page) != len(all) {
		t.Fatalf("got %v, %v", ids(page), err)
	}
	if end, err := s.End(t.Context()); err != nil || end != last {
		t.Errorf("the end is %v, want %v (%v)", end, last, err)
	}
}

func TestCursorsThatCannotBeServed(t *testing.T) {
	m := testmarket.Start(t)
	m.Decide(decisions(6)...)
	page, _, err := subscriber.New(m.Log, m.Market).Read(t.Context(), subscriber.Cursor{}, 6, 0)
	if err != nil {
		t.Fatal(err)
	}
	trimmed := subscriber.New(testmarket.Trimmed{Log: m.Log, Topic: m.Topics.Assignments, Start: 4}, m.Market)
	if _, _, err := trimmed.Read(t.Context(), page[1].Cursor, 6, 0); !errors.Is(err, stream.ErrTrimmed) {
		t.Errorf("before the start: %v", err)
	}
	if left, _, err := trimmed.Read(t.Context(), subscriber.Cursor{}, 6, 0); err != nil || len(left) != 2 {
		t.Errorf("from the start: %v, %v", ids(left), err)
	}
	other := m.Another()
	if _, _, err := subscriber.New(other.Log, other.Market).Read(t.Context(), page[5].Cursor, 6, 0); !errors.Is(err, subscriber.ErrBadCursor) {
		t.Errorf("beyond the end: %v", err)
	}
	if _, err := subscriber.New(m.Log, "nowhere").End(t.Context()); !errors.Is(err, stream.ErrNoTopic) || !strings.Contains(err.Error(), `market "nowhere" does not exist`) {
		t.Errorf("no market: %v", err)
	}
}

func FuzzParseCursor(f *testing.F) {
	for _, seed := range []string{"AQAAAA", "AgAAAA", "AQEAAA", "AQAAAAA", "AQ", "!", "Af________________8B"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := subscriber.ParseCursor(text); err == nil && text != "" && (c.String() != text || c.Offset() < 0) {
			t.Errorf("%q was read as %q, at offset %d", text, c, c.Offset())
		}
	})
}

// Users store cursors, so every later version must read this one.
func TestCursorOfVersion1(t *testing.T) {
	m, all := testmarket.Start(t), decisions(6)
	m.Decide(all[:5]...)
	m.Decide(all[3:]...)
	at, err := subscriber.ParseCursor("AQoEBA") // offset 5, after two decisions of round 2
	if err != nil {
		t.Fatal(err)
	}
	page, _, err := subscriber.New(m.Log, m.Market).Read(t.Context(), at, 10, 0)
	if want := []string{all[5].ID}; err != nil || !slices.Equal(ids(page), want) {
		t.Errorf("got %v, %v; want %v", ids(page), err, want)
	}
}
