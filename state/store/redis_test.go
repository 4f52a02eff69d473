package store_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/muster-dispatch/muster/internal/testservers"
	"github.com/muster-dispatch/muster/internal/testservers/proxy"
	"github.com/muster-dispatch/muster/state/store"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func change(from, to int64, pairs ...string) store.Change {
	c := store.Change{From: from, To: to}
	for i := 0; i < len(pairs); i += 2 {
		c.Fields = append(c.Fields, store.Field{Key: pairs[i], Value: []byte(pairs[i+1])})
	}
	return c
}

func wide(from, to int64, fields int) (store.Change, map[string]string) {
	c, state := store.Change{From: from, To: to}, make(map[string]string, fields)
	for i := range fields {
		key, value := fmt.Sprint("w", i), fmt.Sprintf("%100d", to)
		c.Fields, state[key] = append(c.Fields, store.Field{Key: key, Value: []byte(value)}), value
	}
	return c, state
}

func expect(t *testing.T, s store.Store, shard int, wantRound int64, want map[string]string) {
	t.Helper()
	got, visits := map[string]string{}, 0
	round, err := s.Load(t.Context(), shard, func(f store.Field) error {
		if f.Value == nil {
			return errors.New("an empty value came back as a removal")
		}
		got[f.Key] = string(f.Value)
		visits++
		return nil
	})
	must(t, err)
	if round != wantRound || visits != len(want) || !maps.Equal(got, want) {
		t.Fatalf("got round %d with %d fields, want round %d with %d: %.200s", round, visits, wantRound, len(want), fmt.Sprintf("%q", got))
	}
}

func rawClient(t *testing.T, url string) *redis.Client {
	t.Helper()
	options, err := redis.ParseURL(url)
	must(t, err)
	client := redis.NewClient(options)
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func throughProxy(t *testing.T, servers testservers.Servers) (*store.Redis, *proxy.Proxy) {
	t.Helper()
	p, err := proxy.Start(strings.TrimPrefix(servers.Redis, "redis://"))
	must(t, err)
	t.Cleanup(p.Close)
	servers.Redis = "redis://" + p.Addr()
	return servers.Store(t), p
}

func TestRandomChangesAgreeWithAMap(t *testing.T) {
	t.Parallel()
	checkRandomChanges(t, testservers.Start(t).Store(t), 0)
}

func checkRandomChanges(t *testing.T, s store.Store, shard int) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, uint64(shard)))
	keys := []string{"", "a", "b", "\x00\r\n", "\xff", "\xffhead", "\xff\xffhead", "é"}
	round, state := int64(0), map[string]string{}
	for step := range 150 {
		c := store.Change{From: max(0, round+[]int64{0, 0, 0, 0, 1, -1, -round}[random.IntN(7)])}
		c.To = max(1, c.From+1, round+random.Int64N(4)-1)
		after := map[string]string{}
		if c.From != 0 {
			after = maps.Clone(state)
		}
		for range random.IntN(6) {
			f := store.Field{Key: keys[random.IntN(len(keys))]}
			if delete(after, f.Key); random.IntN(3) > 0 {
				f.Value = bytes.Repeat([]byte{byte(step)}, random.IntN(3))
				after[f.Key] = string(f.Value)
			}
			c.Fields = append(c.Fields, f)
		}
		c.Fields, after["step"] = append(c.Fields, store.Field{Key: "step", Value: fmt.Append(nil, step)}), fmt.Sprint(step)
		if c.From == round || c.From == 0 && round <= c.To {
			must(t, s.Save(t.Context(), shard, c))
			must(t, s.Save(t.Context(), shard, c))
			round, state = c.To, after
		} else if err := s.Save(t.Context(), shard, c); !errors.Is(err, store.ErrStale) {
			t.Fatalf("at round %d, a change from %d to %d gave %v", round, c.From, c.To, err)
		}
		expect(t, s, shard, round, state)
	}
}

func TestChangesLargerThanOneCommand(t *testing.T) {
	t.Parallel()
	s := testservers.Start(t).Store(t)
	c, _ := wide(0, 1, 10_000)
	must(t, s.Save(t.Context(), 0, c))
	c, state := wide(1, 2, 15_000)
	for i := range 6000 {
		c.Fields[i].Value = nil
		delete(state, c.Fields[i].Key)
	}
	must(t, s.Save(t.Context(), 0, c))
	expect(t, s, 0, 2, state)
}

func TestOneOfManyRivalsWins(t *testing.T) {
	t.Parallel()
	s := testservers.Start(t).Store(t)
	must(t, s.Save(t.Context(), 0, change(0, 1)))
	var rivals sync.WaitGroup
	var winners sync.Map
	for i := range 8 {
		rivals.Go(func() {
			if err := s.Save(t.Context(), 0, change(1, 2, fmt.Sprint(i), "won")); err == nil {
				winners.Store(fmt.Sprint(i), "won")
			} else if !errors.Is(err, store.ErrStale) {
				t.Error(err)
			}
		})
	}
	rivals.Wait()
	want := map[string]string{}
	for key := range winners.Range {
		want[key.(string)] = "won"
	}
	if expect(t, s, 0, 2, want); len(want) != 1 {
		t.Errorf("%d rivals won", len(want))
	}
}

func TestALostReplyIsNotStaleness(t *testing.T) {
	t.Parallel()
	s, p := throughProxy(t, testservers.Start(t))
	for round := range int64(2) { // a replacement, then an update
		var lost atomic.Bool
		p.Spy(func(sent []byte) bool {
			return bytes.Contains(sent, []byte("exec")) && lost.CompareAndSwap(false, true)
		})
		must(t, s.Save(t.Context(), 0, change(round, round+1, "a", "1")))
		if expect(t, s, 0, round+1, map[string]string{"a": "1"}); !lost.Load() {
			t.Error("no reply was lost")
		}
	}
}

func TestAReplacementSurvivesBeingFlushedHalfway(t *testing.T) {
	t.Parallel()
	servers := testservers.Start(t)
	direct := servers.Store(t)
	s, p := throughProxy(t, servers)
	var flushed atomic.Bool
	p.Spy(func(sent []byte) bool {
		if bytes.Contains(sent, []byte("w5000")) && flushed.CompareAndSwap(false, true) {
			if err := direct.DeleteMarket(t.Context()); err != nil {
				t.Error(err)
			}
		}
		return false
	})
	c, state := wide(0, 1, 6000)
	must(t, s.Save(t.Context(), 0, c))
	if expect(t, s, 0, 1, state); !flushed.Load() {
		t.Error("nothing was flushed")
	}
	if life := rawClient(t, servers.Redis).TTL(t.Context(), "muster:{"+servers.Market+":0}:state").Val(); life != -1 {
		t.Errorf("the state expires in %v", life)
	}
}

func TestLoadNoticesAChangeUnderIt(t *testing.T) {
	t.Parallel()
	s := testservers.Start(t).Store(t)
	must(t, s.Save(t.Context(), 0, change(0, 1, "a", "1")))
	_, err := s.Load(t.Context(), 0, func(store.Field) error { return s.Save(t.Context(), 0, change(1, 2, "a", "2")) })
	if !errors.Is(err, store.ErrStale) {
		t.Errorf("got %v, want ErrStale", err)
	}
}

func TestMarketsAndShardsAreApart(t *testing.T) {
	t.Parallel()
	servers := testservers.Start(t)
	ours := servers.Store(t)
	servers.Market += "1" // a name that starts with ours
	theirs := servers.Store(t)
	must(t, ours.Save(t.Context(), 0, change(0, 1, "a", "ours")))
	must(t, theirs.Save(t.Context(), 0, change(0, 5, "a", "theirs")))
	expect(t, ours, 1, 0, nil)

	must(t, ours.DeleteMarket(t.Context()))
	expect(t, ours, 0, 0, nil)
	expect(t, theirs, 0, 5, map[string]string{"a": "theirs"})
	must(t, theirs.DeleteMarket(t.Context()))
	if err := ours.Save(t.Context(), 0, change(1, 2)); !errors.Is(err, store.ErrStale) {
		t.Errorf("an emptied store gave %v, want ErrStale", err)
	}
}

func TestStoredFormats(t *testing.T) {
	t.Parallel()
	servers := testservers.Start(t)
	s, raw, key := servers.Store(t), rawClient(t, servers.Redis), "muster:{"+servers.Market+":3}:state"
	// Version 1, as released: later versions must read it.
	must(t, raw.HSet(t.Context(), key, "\xffhead", "1 42 00000000000000aa 00000000000000bb", "a", "1", "\xff\xffb", "2").Err())
	expect(t, s, 3, 42, map[string]string{"a": "1", "\xffb": "2"})

	must(t, raw.HSet(t.Context(), key, "\xffhead", "2 42 0 0").Err())
	_, errLoad := s.Load(t.Context(), 3, func(store.Field) error { return nil })
	for _, err := range []error{errLoad, s.Save(t.Context(), 3, change(0, 50))} {
		if err == nil || !strings.Contains(err.Error(), "format") {
			t.Errorf("a later format gave %v", err)
		}
	}
}

func TestAnOutageNamesTheServerAndPasses(t *testing.T) {
	t.Parallel()
	s, p := throughProxy(t, testservers.Start(t))
	must(t, s.Ping(t.Context()))
	p.Block()
	if err := s.Save(t.Context(), 0, change(0, 1)); err == nil || !strings.Contains(err.Error(), "Redis at "+p.Addr()) {
		t.Errorf("got %v", err)
	}
	p.Unblock()
	must(t, s.Save(t.Context(), 0, change(0, 1)))
}

func BenchmarkSave(b *testing.B) {
	s := testservers.Start(b).Store(b)
	c, _ := wide(0, 1, 50_000)
	b.ReportAllocs()
	for b.Loop() {
		must(b, s.Save(b.Context(), 0, c))
		c.From, c.To = c.To, c.To+1
	}
}
