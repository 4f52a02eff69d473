// Command stream measures the pipeline on a real Kafka and Redis, which it starts on
// loopback and stops. Run it with `make bench-stream`; docs/performance.md explains each figure.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/muster-dispatch/muster/internal/gcpace"
	"github.com/muster-dispatch/muster/internal/testservers/daemon"
	"github.com/muster-dispatch/muster/pipeline/stream"
)

// bench is one run: its options, its servers, and its figures so far.
type bench struct {
	events, repeats int
	soakFor         time.Duration
	muster, peer    string
	data, profile   string

	dir      string
	brokers  string
	redisURL string
	log      *stream.Kafka
	source   string // the topic that holds the load, once it is written
	markets  int
	report   map[string]any
}

var phases = []struct {
	name string
	run  func(*bench, context.Context) error
}{
	{"throughput", (*bench).throughput}, {"shards", (*bench).shards}, {"latency", (*bench).latency},
	{"burst", (*bench).burst}, {"memory", (*bench).memory}, {"files", (*bench).files}, {"soak", (*bench).soak},
}

func main() {
	log.SetFlags(log.Ltime)
	gcpace.Start() // as the program does; it serves the copy loop too
	b := bench{report: map[string]any{}}
	flag.IntVar(&b.events, "events", 2_000_000, "events in the load")
	flag.IntVar(&b.repeats, "repeats", 5, "counted passes of each contestant, after those that warm up")
	flag.DurationVar(&b.soakFor, "soak", 8*time.Minute, "length of the long run")
	flag.StringVar(&b.muster, "muster", "bin/muster", "the built program")
	flag.StringVar(&b.peer, "peer", ".cache/streams-peer", "the built Kafka Streams job")
	flag.StringVar(&b.data, "data", "", "a folder that holds data/tobm-day.jsonl.gz, to replay that too")
	flag.StringVar(&b.profile, "cpuprofile", "", "profile muster's last pass of the throughput phase into this file")
	only := flag.String("only", "", "run only these phases: throughput, shards, latency, burst, memory, files, soak")
	out := flag.String("out", "bench/out/stream.json", "write the figures here")
	role := flag.String("role", "", "play one role in a market, as the shards phase has this program do")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	ctx, cancel := context.WithTimeout(ctx, time.Hour)
	var err error
	if *role != "" {
		err = playRole(ctx, *role, flag.Args())
	} else {
		err = errors.Join(b.run(ctx, strings.FieldsFunc(*only, func(r rune) bool { return r == ',' })), b.save(*out))
	}
	cancel()
	stop()
	if err != nil {
		log.Fatal(err)
	}
}

func (b *bench) run(ctx context.Context, only []string) (err error) {
	if b.dir, err = os.MkdirTemp("", "muster-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	kafka, err := daemon.StartKafka(ctx, b.dir, daemon.KafkaOptions{HeapMiB: 2048, LongRun: true})
	if err != nil {
		return err
	}
	defer kafka.Kill()
	redis, err := daemon.StartRedis(ctx, b.dir, daemon.RedisOptions{})
	if err != nil {
		return err
	}
	defer redis.Kill()
	b.brokers, b.redisURL = kafka.Addr, redis.URL()
	if b.log, err = stream.Dial(ctx, stream.Config{Brokers: []string{b.brokers}}); err != nil {
		return err
	}
	defer b.log.Close()

	b.report["version"], b.report["cores"], b.report["events"], b.report["workers"] = 1, runtime.NumCPU(), b.events, cityWorkers
	for _, phase := range phases {
		if len(only) == 0 || slices.Contains(only, phase.name) {
			log.Printf("== %s", phase.name)
			if err := phase.run(b, ctx); err != nil {
				return fmt.Errorf("%s: %w", phase.name, err)
			}
		}
	}
	return nil
}

func (b *bench) record(name string, value any) {
	b.report[name] = value
	log.Printf("%s: %+v", name, value)
}

func (b *bench) save(path string) error {
	text, err := json.MarshalIndent(b.report, "", "  ")
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	return os.WriteFile(path, append(text, '\n'), 0o600)
}

func (b *bench) newMarket() string {
	b.markets++
	return fmt.Sprint("bench-", b.markets)
}

// quantile sorts values, and gives the one below which a share of them lie.
func quantile(values []float64, share float64) float64 {
	slices.Sort(values)
	return values[min(len(values)-1, int(share*float64(len(values))))]
}

func rounded(x float64) float64 { return math.Round(x*100) / 100 }
