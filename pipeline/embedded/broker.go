package embedded

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	segmentBytes = 16 << 20 // the disk is freed a segment at a time
	never        = 100 * 365 * 24 * time.Hour
)

func startBroker(addr string, dir *dataDir, logger *slog.Logger) (*kfake.Cluster, error) {
	if err := forgetMembers(dir.broker()); err != nil {
		return nil, err
	}
	listener, err := listen(addr)
	if err != nil {
		return nil, err
	}
	options := []kfake.Opt{
		kfake.NumBrokers(1), kfake.ClusterID("muster-embedded"), kfake.DataDir(dir.broker()), kfake.WithLogger(brokerLog{logger}),
		kfake.ListenFn(func(string, string) (net.Listener, error) { return listener, nil }),
		kfake.BrokerConfigs(map[string]string{
			"log.segment.bytes": strconv.Itoa(segmentBytes),
			// kfake's own sweep may empty a partition; see sweep.
			"log.cleaner.backoff.ms": strconv.FormatInt(never.Milliseconds(), 10),
			// A laptop may leave a market alone for longer than the default week.
			"offsets.retention.minutes": strconv.Itoa(int(never.Minutes())),
		}),
	}
	if dir.durable() {
		options = append(options, kfake.SyncWrites())
	}
	broker, err := kfake.NewCluster(options...)
	if err != nil {
		_ = listener.Close() // kfake may have done so
		return nil, err
	}
	broker.ControlKey(int16(kmsg.Produce), stamper(broker))
	listener.admit()
	return broker, nil
}

// forgetMembers drops the group members that kfake saved when it last closed.
// They lived in that process, and each group would wait for their sessions to lapse.
// The rest of the file, such as open transactions, must stay.
func forgetMembers(dir string) error {
	path := filepath.Join(dir, "session_state.json")
	saved, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	var state map[string]json.RawMessage
	if err := json.Unmarshal(saved, &state); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	delete(state, "classicGroups")
	if saved, err = json.Marshal(state); err != nil {
		return err
	}
	return writeWhole(path, saved)
}

type brokerLog struct{ logger *slog.Logger }

func (l brokerLog) Logf(level kfake.LogLevel, format string, args ...any) {
	if level == kfake.LogLevelError || level == kfake.LogLevelWarn {
		l.logger.Warn("embedded broker", "message", fmt.Sprintf(format, args...))
	}
}
