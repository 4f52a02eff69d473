package embedded

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"sync"

	"github.com/twmb/franz-go/pkg/kmsg"
)

const maxRequestBytes = 100 << 20 // as Kafka's socket.request.max.bytes

// loopback gives the address to listen on, and refuses one that other machines could reach.
func loopback(addr string) (string, error) {
	host, port, err := net.SplitHostPort(addr)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return "", fmt.Errorf("%q is not host:port", addr)
	}
	if host == "localhost" {
		host = "127.0.0.1"
	}
	if ip, err := netip.ParseAddr(host); err != nil || !ip.IsLoopback() {
		return "", fmt.Errorf("%q is not a loopback address such as 127.0.0.1:%s; the embedded servers have no authentication, so use real ones to serve other machines", addr, port)
	}
	return net.JoinHostPort(host, port), nil
}

// listener keeps clients waiting until the broker is set up, and then screens what they send.
type listener struct {
	net.Listener
	admitted chan struct{}
	admit    func()
}

func listen(addr string) (*listener, error) {
	inner, err := new(net.ListenConfig).Listen(context.Background(), "tcp", addr)
	if err != nil {
		return nil, err
	}
	l := &listener{Listener: inner, admitted: make(chan struct{})}
	l.admit = sync.OnceFunc(func() { close(l.admitted) })
	return l, nil
}

func (l *listener) Accept() (net.Conn, error) {
	<-l.admitted
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &screenedConn{Conn: conn, in: bufio.NewReader(conn)}, nil
}

func (l *listener) Close() error {
	defer l.admit()
	return l.Listener.Close()
}

// screenedConn hangs up on what is not a Kafka request, such as HTTP or TLS sent
// to the wrong port. kfake would allocate gigabytes for it, or panic.
type screenedConn struct {
	net.Conn
	in   *bufio.Reader
	left int // bytes of the current request
}

func (c *screenedConn) Read(p []byte) (int, error) {
	if c.left == 0 {
		start, err := c.in.Peek(4 + 2)
		if err != nil {
			return 0, err
		}
		size, key := binary.BigEndian.Uint32(start), int16(binary.BigEndian.Uint16(start[4:]))
		if size < 2 || size > maxRequestBytes || kmsg.RequestForKey(key) == nil {
			return 0, errors.New("not a Kafka request")
		}
		c.left = 4 + int(size)
	}
	n, err := c.in.Read(p[:min(len(p), c.left)])
	c.left -= n
	return n, err
}
