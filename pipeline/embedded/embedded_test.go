package embedded

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/muster-dispatch/muster/pipeline/stream"
)

const (
	topic       = "events"
	childDirVar = "MUSTER_TEST_EMBEDDED_DIR"
)

// TestMain doubles as the process that TestAcknowledgedRecordsSurviveKill kills.
func TestMain(m *testing.M) {
	if dir := os.Getenv(childDirVar); dir != "" {
		s, err := Start(Options{DataDir: dir})
		if err != nil {
			panic(err)
		}
		fmt.Println(s.KafkaAddr())
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T, dir string) (*Servers, *stream.Kafka) {
	t.Helper()
	s, err := Start(Options{DataDir: dir})
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s, dial(t, s.KafkaAddr())
}

func dial(t *testing.T, addr string) *stream.Kafka {
	t.Helper()
	log, err := stream.Dial(t.Context(), stream.Config{Brokers: []string{addr}})
	must(t, err)
	t.Cleanup(log.Close)
	must(t, log.Ensure(t.Context(), stream.Topic{Name: topic, Partitions: 1, Retention: time.Hour, BrokerTime: true}))
	return log
}

func expectBounds(t *testing.T, log stream.Log, topic string, wantStart, wantEnd int64) {
	t.Helper()
	if start, end, err := log.Bounds(t.Context(), topic, 0); start != wantStart || end != wantEnd || err != nil {
		t.Errorf("%s holds %d to %d, %v; want %d to %d", topic, start, end, err, wantStart, wantEnd)
	}
}

func expectRefusal(t *testing.T, o Options, want string) {
	t.Helper()
	s, err := Start(o)
	if err == nil {
		must(t, s.Close())
	}
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%+v: got %v, want an error with %q", o, err, want)
	}
}

func TestOnlyLoopbackIsServed(t *testing.T) {
	t.Parallel()
	for addr, want := range map[string]string{
		"localhost:1": "127.0.0.1:1", "[::1]:1": "[::1]:1", "127.0.0.2:1": "127.0.0.2:1",
		":1": "", "0.0.0.0:1": "", "[::]:1": "", "192.0.2.1:1": "", "example.com:1": "", "127.0.0.1": "", "127.0.0.1:http": "",
	} {
		if got, err := loopback(addr); got != want || (err == nil) != (want != "") {
			t.Errorf("%s: got %q, %v; want %q", addr, got, err, want)
		}
	}
	expectRefusal(t, Options{KafkaListen: "nowhere"}, "the embedded broker")
	expectRefusal(t, Options{RedisListen: "nowhere"}, "the embedded Redis")
}

func TestADataDirectoryHasOneUser(t *testing.T) {
	t.Parallel()
	dir, other := t.TempDir(), t.TempDir()
	s, _ := start(t, dir)
	expectRefusal(t, Options{DataDir: dir}, "another muster process")
	expectRefusal(t, Options{DataDir: other, KafkaListen: s.KafkaAddr()}, "address already in use")
	start(t, other) // the failure freed it
	must(t, s.Close())
	start(t, dir)
}

func TestForeignDirectoriesAreLeftAlone(t *testing.T) {
	t.Parallel()
	later, foreign := t.TempDir(), t.TempDir()
	must(t, os.WriteFile(filepath.Join(later, formatFile), []byte("muster data directory, format 2\n"), 0o600))
	expectRefusal(t, Options{DataDir: later}, "format 2")
	must(t, os.Mkdir(filepath.Join(foreign, brokerDir), 0o700))
	expectRefusal(t, Options{DataDir: foreign}, "muster did not make it")
}

func TestATemporaryDirectoryIsRemoved(t *testing.T) {
	t.Parallel()
	s, _ := start(t, "")
	must(t, s.Close())
	if _, err := os.Stat(s.dir.path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("%s: %v", s.dir.path, err)
	}
}

func TestAcknowledgedRecordsSurviveKill(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	var acknowledged []string
	for life := range 3 {
		child := exec.CommandContext(t.Context(), os.Args[0])
		child.Env = append(os.Environ(), childDirVar+"="+dir)
		_, errIn := child.StdinPipe()
		out, errOut := child.StdoutPipe()
		must(t, errors.Join(errIn, errOut, child.Start()))
		addr, err := bufio.NewReader(out).ReadString('\n')
		must(t, err)
		log := dial(t, strings.TrimSpace(addr))
		for n := 0; ; n++ {
			if n == 20 {
				go func() { _ = child.Process.Kill() }()
			}
			value := fmt.Sprint(life, "/", n)
			if log.Append(t.Context(), topic, []stream.Record{{Value: []byte(value)}}) != nil {
				break
			}
			acknowledged = append(acknowledged, value)
		}
		_ = child.Wait()
	}
	_, log := start(t, dir)
	records, _, err := log.Fetch(t.Context(), topic, 0, 0, 0)
	must(t, err)
	if len(acknowledged) < 60 {
		t.Errorf("only %d records were acknowledged", len(acknowledged))
	}
	for _, r := range records {
		if len(acknowledged) > 0 && string(r.Value) == acknowledged[0] {
			acknowledged = acknowledged[1:]
		}
	}
	if len(acknowledged) > 0 {
		t.Errorf("record %s is lost", acknowledged[0])
	}
}

func TestSweepFreesTheDiskAndKeepsTheLastRecord(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s, log := start(t, dir)
	must(t, log.Ensure(t.Context(), stream.Topic{Name: "kept", Partitions: 1}))
	must(t, log.Append(t.Context(), "kept", make([]stream.Record, 3)))
	for range 20 {
		must(t, log.Append(t.Context(), topic, []stream.Record{{Value: make([]byte, 900_000)}}))
	}
	time.Sleep(2 * time.Millisecond) // so that the next records are stamped later
	between := time.Now()
	must(t, log.Append(t.Context(), topic, make([]stream.Record, 3)))

	must(t, s.sweep(t.Context(), between))
	expectBounds(t, log, topic, 0, 23)
	must(t, s.sweep(t.Context(), between.Add(time.Hour)))
	expectBounds(t, log, topic, 20, 23)
	must(t, s.sweep(t.Context(), between.AddDate(1, 0, 0)))
	must(t, s.Close())

	_, log = start(t, dir)
	expectBounds(t, log, topic, 22, 23)
	expectBounds(t, log, "kept", 0, 3)
	if size := sizeOf(t, dir); size > 2<<20 {
		t.Errorf("the directory still has %d bytes", size)
	}
}

func sizeOf(t *testing.T, dir string) (size int64) {
	t.Helper()
	must(t, filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil {
			size += info.Size()
		}
		return err
	}))
	return size
}

func TestMembersDoNotOutliveTheBroker(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s, log := start(t, dir)
	ctx, cancel := context.WithCancel(t.Context())
	must(t, log.Share(ctx, "group", topic, stream.AllPartitions, func(ctx context.Context, c stream.Claim) error {
		defer cancel()
		return errors.Join(c.Commit(ctx, stream.Position{Offset: 7}), s.Close())
	}))

	s, log = start(t, dir)
	if members := s.broker.GroupInfo("group").Members; len(members) > 0 {
		t.Errorf("the group waits for %d members", len(members))
	}
	if at, _, err := log.Committed(t.Context(), "group", topic, 0); at.Offset != 7 || err != nil {
		t.Errorf("the group is at %d, %v; want 7", at.Offset, err)
	}
}

func TestRestampedRecordsSurviveARestart(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	s, _ := start(t, dir)
	producer, err := kgo.NewClient(kgo.SeedBrokers(s.KafkaAddr()))
	must(t, err)
	defer producer.Close()
	before := time.Now().UnixMilli()
	value := make([]byte, 1000)
	must(t, producer.ProduceSync(t.Context(),
		&kgo.Record{Topic: topic, Value: value, Timestamp: time.Unix(1e9, 0)},
		&kgo.Record{Topic: topic, Value: value, Timestamp: time.Unix(4e9, 0)}).FirstErr())
	must(t, s.Close())

	_, log := start(t, dir)
	records, _, err := log.Fetch(t.Context(), topic, 0, 0, 0)
	if len(records) != 2 || err != nil {
		t.Fatalf("got %d records, %v", len(records), err)
	}
	for _, r := range records {
		if r.UnixMilli < before || r.UnixMilli > time.Now().UnixMilli() || len(r.Value) != len(value) {
			t.Errorf("a record of %d bytes is stamped %v", len(r.Value), time.UnixMilli(r.UnixMilli))
		}
	}
}

func TestWhatIsNotKafkaIsHungUpOn(t *testing.T) {
	t.Parallel()
	s, log := start(t, "")
	unknownKey := []byte{0, 0, 0, 10, byte(kmsg.MaxKey>>8) + 1, 0, 0, 0, 0, 0, 0, 0, 0, 0}
	for _, sent := range [][]byte{[]byte("GET / HTTP/1.1\r\n\r\n"), unknownKey} {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", s.KafkaAddr())
		must(t, err)
		_, err = conn.Write(sent)
		must(t, errors.Join(err, conn.SetDeadline(time.Now().Add(time.Minute))))
		if _, err := conn.Read(make([]byte, 1)); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("%q: got %v", sent, err)
		}
		must(t, conn.Close())
	}
	must(t, log.Ping(t.Context()))
}
