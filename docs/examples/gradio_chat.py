"""Gradio's own thumbs and Retry. Run: python gradio_chat.py"""

import itertools
from typing import Any

import gradio as gr

from chat_engine_client import Client

answers = itertools.cycle(["Sydney.", "Canberra."])  # Your model goes here.
engine = Client()


def respond(question: str, history: list[Any]) -> str:
    return next(answers)


def vote(history: list[Any], data: gr.LikeData, request: gr.Request) -> None:
    user, kind = request.session_hash, {True: "like", False: "dislike"}.get(data.liked, "none")
    engine.react(engine.record(user, history[: data.index + 1], user_id=user), user, kind)


with gr.Blocks() as demo:
    chatbot = gr.ChatInterface(respond).chatbot
    chatbot.like(vote, chatbot)

demo.launch()
