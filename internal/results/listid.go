package results

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"hash"
	"math/rand/v2"
	"sync"

	"thaw/internal/domain"
)

// A list id is, in URL-safe base 64: the group and bucket in one byte, the day, a random number that tells
// lists apart, the placement, and a signature of all those. Its first letter is never a hyphen, which a
// spreadsheet would take for a formula.
const (
	headBytes      = 1 + 2 + 6
	signatureBytes = 9
)

var listIDs = base64.RawURLEncoding.Strict()

func encodeListID(secret *signer, key Key, bucket uint8) string {
	id := make([]byte, 0, headBytes+len(key.Placement)+sha256.Size)
	id = append(id, byte(key.Group)*Buckets+bucket)
	id = binary.BigEndian.AppendUint64(id, uint64(key.Day)<<48|rand.Uint64()>>16)
	id = append(id, key.Placement...)
	return listIDs.EncodeToString(secret.appendSignature(id, id))
}

// decodeListID reports false for anything that encodeListID did not make with the same secret.
func decodeListID(secret *signer, text string) (key Key, bucket uint8, genuine bool) {
	if len(text) > listIDs.EncodedLen(headBytes+domain.MaxPlacementBytes+signatureBytes) {
		return Key{}, 0, false
	}
	id, err := listIDs.DecodeString(text)
	end := len(id) - signatureBytes
	if err != nil || end < headBytes || !hmac.Equal(id[end:], secret.appendSignature(nil, id[:end])) {
		return Key{}, 0, false
	}
	return Key{Day: Day(binary.BigEndian.Uint16(id[1:])), Placement: string(id[headBytes:end]), Group: Group(id[0] / Buckets)}, id[0] % Buckets, true
}

// signer reuses its HMACs, since keying one costs more than signing with it.
type signer struct{ macs sync.Pool }

func newSigner(secret []byte) *signer {
	return &signer{sync.Pool{New: func() any { return hmac.New(sha256.New, secret) }}}
}

func (s *signer) appendSignature(dst, message []byte) []byte {
	mac := s.macs.Get().(hash.Hash)
	defer s.macs.Put(mac)
	mac.Reset()
	mac.Write(message)
	return mac.Sum(dst)[:len(dst)+signatureBytes]
}
