"""Integers from their residues modulo word-size primes; nothing here knows of graphs."""
