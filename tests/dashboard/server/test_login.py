from homotomo.dashboard.server.login import Guesses


def test_one_address_gets_five_guesses_in_half_a_minute():
    now = [0.0]
    guesses = Guesses(lambda: now[0])
    looked_at = 0
    for now[0] in range(300):
        if not guesses.seconds_to_wait("one"):
            guesses.note_wrong("one")
            looked_at += 1
    assert looked_at == 5 * 10
    assert guesses.seconds_to_wait("one") == 1
    assert guesses.seconds_to_wait("another") == 0


def test_many_addresses_are_limited_together():
    now = [0.0]
    guesses = Guesses(lambda: now[0])
    for address in map(str, range(60)):
        assert guesses.seconds_to_wait(address) == 0
        guesses.note_wrong(address)
    assert guesses.seconds_to_wait("new") == 30
    now[0] = 30
    assert guesses.seconds_to_wait("new") == 0
