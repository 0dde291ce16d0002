"""The upload that a browser keeps, as JSON: the file's bytes become a list of numbers."""

import json
import re

from playwright.sync_api import expect

READ = """() => new Promise(done => {
    indexedDB.open("clubgood", 1).onsuccess = ({ target }) => {
        const store = target.result.transaction("uploads").objectStore("uploads");
        store.get("current").onsuccess = ({ target: { result } }) => {
            const bytes = [...new Uint8Array(result.source.bytes)];
            done(JSON.stringify({ ...result, source: { ...result.source, bytes } }));
        };
    };
})"""
WRITE = """text => new Promise(done => {
    const record = JSON.parse(text);
    record.source.bytes = new Uint8Array(record.source.bytes).buffer;
    const opening = indexedDB.open("clubgood", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("uploads");
    opening.onsuccess = () => {
        const transaction = opening.result.transaction("uploads", "readwrite");
        transaction.objectStore("uploads").put(record, "current");
        transaction.oncomplete = () => done();
        opening.result.close();
    };
})"""


def stored_upload(visitor):
    return json.loads(visitor.page.evaluate(READ))


def store_upload(visitor, record):
    """As an earlier release left it, before any of today's scripts has run."""
    visitor.page.goto(f"{visitor.site}health")
    visitor.page.evaluate(WRITE, json.dumps(record))


def amounts_advised(visitor):
    """The sums of money in the advice, whatever words surround them."""
    expect(visitor["advice"]).to_be_visible()
    return re.findall(
        r"(?:of|about) ([$€]?\d[\d,]*(?:\.\d\d)?)", visitor.settle()["advice"].text_content()
    )
