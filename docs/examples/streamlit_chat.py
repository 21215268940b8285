"""A Streamlit chat whose thumbs are stored in the engine.

pip install streamlit requests
ENGINE_URL=… SERVICE_KEY=… streamlit run streamlit_chat.py
"""

import os
from uuid import uuid4

import requests
import streamlit as st

USER = "ada"  # Whoever is signed in, such as st.user.email.
VOTES = {1: "like", 0: "dislike", None: "none"}


def engine(path, body, **headers):
    headers["Authorization"] = f"Bearer {os.environ['SERVICE_KEY']}"
    url = os.environ["ENGINE_URL"] + path
    requests.post(url, json=body, headers=headers, timeout=10).raise_for_status()


def save_vote(message_id):
    vote = {"reaction_type": VOTES[st.session_state[message_id]]}
    engine(f"/messages/{message_id}/reaction", vote, **{"X-User-Id": USER})


def reply_to(question):
    return f"You asked: **{question}**"  # Call your model here.


session_id = st.session_state.setdefault("session_id", str(uuid4()))
history = st.session_state.setdefault("history", [])

if question := st.chat_input("Ask"):
    asked, answered = (f"{session_id}-{len(history) + step}" for step in (0, 1))
    turn = [
        {"message_id": asked, "role": "user", "content": question, "author_id": USER},
        {
            "message_id": answered,
            "role": "assistant",
            "content": reply_to(question),
            "parent_message_id": asked,
        },
    ]
    engine(
        "/messages",
        {
            "sessions": [{"session_id": session_id, "members": [USER]}],
            "messages": [message | {"session_id": session_id} for message in turn],
        },
    )
    history += turn

for message in history:
    with st.chat_message(message["role"]):
        st.markdown(message["content"])
        if message["role"] == "assistant":
            key = message["message_id"]
            st.feedback("thumbs", key=key, on_change=save_vote, args=[key])
